import type { HttpResponseBase } from '@angular/common/http';
import { resolveUrl } from '../storage/create-entry';
import type { StoredEntry } from '../storage/format';
import { bodyOf, isHtml } from '../storage/response-copy';

/** A part of a path or a host name, such as `login`, `sign_in`, `wp-login.php` or `oauth2`. */
const SIGN_IN_WORD =
  /^(\w+[-_])?((log|sign)[-_]?(in|on)|sso|saml2?|o?auth[2n]?|authori[sz]e|authenticate|openid-connect)(\.\w+)?$/i;
const NEW_SESSION_PATH = /\/sessions?\/new\/?$/i;
const SIGN_IN_TITLE = /<title[^>]*>[^<]{0,200}\b(log|sign)[- ]?(in|on)\b/i;
const PASSWORD_FIELD = /\btype=["']?password\b/i;

/** Whether the answer is plainly a sign-in page, so that no server took the entry. */
export function isSignInPage(
  entry: Pick<StoredEntry, 'url' | 'resolvedUrl'>,
  response: HttpResponseBase,
  page: unknown = bodyOf(response),
): boolean {
  if (typeof page === 'string' && SIGN_IN_TITLE.test(page) && PASSWORD_FIELD.test(page))
    return true;
  if (!response.url || response.url === entry.resolvedUrl) return false;
  const asked = resolveUrl(entry.resolvedUrl);
  const reached = resolveUrl(response.url);
  if (!asked || !reached || !wasRedirected(entry.url, response, reached)) return false;

  const askedWords = wordsOf(asked);
  const newWords = wordsOf(reached).filter((word) => !askedWords.includes(word));
  return (
    newWords.some((word) => SIGN_IN_WORD.test(word)) || NEW_SESSION_PATH.test(reached.pathname)
  );
}

/** Only the fetch backend says so. Another URL with data may be an interceptor's, with a base in front. */
function wasRedirected(url: string, response: HttpResponseBase, reached: URL): boolean {
  const givenPath = new URL(url, reached.origin).pathname;
  return response.redirected ?? (isHtml(response) || !reached.pathname.endsWith(givenPath));
}

/** The first label of the host, and the segments of the path. */
function wordsOf({ hostname, pathname }: URL): string[] {
  return [hostname.split('.')[0], ...pathname.split(/[/;]/)];
}
