// Reads the messages of a refusal, in the shapes that common back ends give them.
import { answerKind } from '../../answers/answer-kind';
import { causesOf } from '../../answers/causes-of';
import { isPlain } from '../values/is-data';

/** One message, and the server's name for its field, in parts. */
export interface Complaint {
  readonly path: readonly string[];
  readonly text: string;
  /** Whether `path` is only the text's first word, which may be no name at all. */
  readonly isGuess?: boolean;
}

/** Whether the form has a field at or above this path. */
export type FieldTest = (path: readonly string[]) => boolean;

const MOST = { complaints: 100, depth: 12, text: 500, body: 1_000_000 };

/** Keys that hold further errors, or those of no field. */
const CONTAINER =
  /^((field|form|validation|nonfield)?errors?|details?|data|issues?|violations|invalidparams|message|base|all|)$/;
const TEXT_KEYS = [
  'message',
  'defaultMessage',
  'msg',
  'detail',
  'diagnostics',
  'reason',
  'description',
  'title',
  'error',
];
const NAME_KEYS = [
  'field',
  'property',
  'propertyPath',
  'target',
  'path',
  'instancePath',
  'pointer',
  'loc',
  'expression',
];

/** A name as it is compared: `first_name` is `FirstName`. */
export function plainName(name: string): string {
  return name.toLowerCase().replace(/[_-]/g, '');
}

/** The parts of `items[0].name`, `$.items.0.name`, `/items/0/name` or an array of such. */
export function splitPath(name: unknown): string[] {
  const parts = [name]
    .flat()
    .filter((part) => typeof part === 'string' || typeof part === 'number');
  return parts.join('.').match(/[^./[\]$#]+/g) ?? [];
}

/** None unless a server has turned the value down, and then at least one. Never throws for JSON data. */
export function readRefusal(error: unknown, isField: FieldTest): Complaint[] {
  const answer = Object(causesOf(error).find(({ status }) => typeof status === 'number'));
  const kind = answerKind(answer.status);
  if (!(answer.status >= 400 && answer.status < 500)) return [];
  if (kind !== 'rejected' && kind !== 'conflict') return [];
  const body = bodyOf(answer);
  const complaints: Complaint[] = [];
  const add = (path: string[], text: string): void => {
    // NestJS names the field only at the start of a sentence.
    const word = /^(?:property |each value in |nested property )?(\S+)/.exec(
      text.slice(0, MOST.text),
    )?.[1];
    const named = path.length ? { path } : { path: splitPath(word), isGuess: true };
    if (text.trim()) complaints.push({ ...named, text: text.slice(0, MOST.text) });
  };

  /** `within` is the key of the container that `node` is in, if it is directly in one. */
  const walk = (node: unknown, path: string[], within: string | undefined, depth: number): void => {
    if (typeof node === 'string') return add(path, node);
    if (!isObject(node) || depth > MOST.depth) return;
    const entries = Object.entries(node);
    const isList = Array.isArray(node);
    const isPlainMap =
      /errors$/.test(within ?? '') ||
      entries.every(
        ([key, value]) => isObject(value) || (key !== 'message' && isField([...path, key])),
      );
    const count = complaints.length;
    for (const [key, value] of entries) {
      if (complaints.length >= MOST.complaints) return;
      const name = plainName(key);
      if (isList) {
        const isRow = isObject(value) && !Array.isArray(value) && textOf(value) === undefined;
        if (isRow) walk(value, path.length ? [...path, key] : path, undefined, depth + 1);
        else if (!addItem(value, path)) walk(value, path, undefined, depth + 1);
      } else if (CONTAINER.test(name) && !(isPlainMap && !path.length && isField([key]))) {
        if (isObject(value)) walk(value, path, name, depth + 1);
        else if (isPlainMap && within) walk(value, path, name, depth + 1);
      } else if (isPlainMap && !addItem(value, [...path, ...splitPath(key)], true)) {
        walk(value, [...path, ...splitPath(key)], undefined, depth + 1);
      }
    }
    if (complaints.length === count && !isList) addItem(node, path);
  };

  /** Takes an object that is one message. Its own name counts unless it `isKeyed` already. */
  const addItem = (node: unknown, path: string[], isKeyed = false): boolean => {
    const text = textOf(node);
    if (text === undefined) return false;
    const own = isKeyed ? [] : nameOf(Object(node));
    complaints.push({ path: own.length ? own : path, text: text.slice(0, MOST.text) });
    return true;
  };

  if (typeof body === 'string') addItem({ message: body }, []);
  else walk(body, [], undefined, 0);
  const fallback = { path: [], text: `The server has refused it, with status ${answer.status}.` };
  return complaints.length ? complaints : [fallback];
}

/** An interceptor may have thrown the body itself, with the status added. */
function bodyOf(answer: Record<string, unknown>): unknown {
  const inner = parse(answer['error'] ?? answer['body'] ?? answer['data']);
  if (isObject(inner) || !isPlain(answer) || 'body' in answer || 'data' in answer) return inner;
  if ('errors' in answer) return answer;
  return Object.fromEntries(
    Object.entries(answer).filter(([key]) => key !== 'status' && key !== 'headers'),
  );
}

/** JSON text as data, and plain text as it is. A page, or JSON that is broken or huge, says nothing. */
function parse(body: unknown): unknown {
  if (typeof body !== 'string') return body;
  try {
    return JSON.parse(body.slice(0, MOST.body));
  } catch {
    return /^\s*[<{[]/.test(body) ? undefined : body.trim();
  }
}

function textOf(node: unknown): string | undefined {
  const item = Object(node);
  const texts = isObject(node) ? [...TEXT_KEYS.map((key) => item[key]), item.details?.text] : [];
  return texts.find((text) => typeof text === 'string' && text.trim());
}

/* eslint-disable-next-line @typescript-eslint/no-explicit-any -- any JSON object */
function nameOf(item: any): string[] {
  const { source, extensions, params, reason, name } = item;
  const names = [...NAME_KEYS.map((key) => item[key]), source?.pointer, reason && name];
  const path = [extensions?.field, ...names].map(splitPath).find(({ length }) => length) ?? [];
  // Ajv gives the path of the object that lacks a field.
  return [...path, ...splitPath(params?.missingProperty ?? params?.additionalProperty)];
}

function isObject(value: unknown): value is object {
  return typeof value === 'object' && !!value;
}
