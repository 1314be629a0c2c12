import type { ErrorFields } from './causes-of';

/** How a whole page begins. A fragment, such as `<p>Saved</p>` or a warning before JSON, does not. */
const PAGE_START = /^\s*<(!doc|html|head|body|meta|title|script)/i;
/** What may come before that. */
const PROLOGUE = /^\s*<(!--|\?xml)/;
const ROOT = /<html[\s>]/i;

/** What V8's and JavaScriptCore's errors quote of a text that is no JSON. */
const QUOTED_START = /"([^]*)"(?:\.\.\.)? is not valid JSON|identifier "(.+)"/;

/** A redirect by script or by `meta` needs about this many bytes. */
const SHORTEST_PAGE = 40;

/**
 * Whether a successful answer is a whole HTML page, as from a hotel's Wi-Fi. It goes by the body, since
 * Express calls any text HTML. Angular's fetch backend drops a body that is no JSON, and then the
 * parser's error and the headers have to do.
 */
export function isPage(response: ErrorFields & { readonly body?: unknown }): boolean {
  const { status, headers, error, body } = response;
  if (!(Number(status) >= 200 && Number(status) < 300)) return false;
  const text: unknown = body ?? Object(error).text;
  if (typeof text === 'string')
    return PAGE_START.test(text) || (PROLOGUE.test(text) && ROOT.test(text));
  if (Object(error).name !== 'SyntaxError') return false;
  const [, quoted, word] = QUOTED_START.exec(Object(error).message) ?? [];
  const start = quoted ?? word;
  if (start !== undefined && !PROLOGUE.test(start)) return PAGE_START.test(start);
  const isShort = Number(headers?.get?.('Content-Length') ?? Infinity) < SHORTEST_PAGE;
  return /html/i.test(headers?.get?.('Content-Type') ?? '') && !isShort;
}
