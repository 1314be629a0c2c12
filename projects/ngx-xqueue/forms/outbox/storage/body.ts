import { check, invalid } from '../../../util/options/check';
import { rules } from '../../../util/options/rules';
import { toJson } from '../../values/json';
import type { StoredBlob, StoredBody } from './format';

const KINDS = 'JSON data, a string, a Blob or FormData';

/** A body that is ready to send. */
export interface Body {
  readonly value: unknown;
  /** About how many bytes it has. */
  readonly size: number;
  /** Those of its numbers that have been rounded, as they were. */
  readonly digits?: readonly string[];
}

/** A body's record, or a function that gives it if files have to be read first. */
export type CapturedBody = StoredBody | (() => Promise<StoredBody>);

/** Takes hold of a body as it is now, or throws why it cannot be stored. */
export function captureBody(body: unknown, maxSize: number): CapturedBody {
  if (body === undefined || body === null) return { kind: 'none' };
  if (body instanceof Blob) {
    checkSize([body], maxSize);
    return async () => ({ kind: 'blob', blob: await storeBlob(body) });
  }
  if (body instanceof FormData) {
    const fields: [string, string | File][] = [];
    body.forEach((value, name) => fields.push([name, value]));
    checkSize(fields.flat(), maxSize);
    if (fields.every(isTextField)) return { kind: 'form', fields };
    return async () => ({ kind: 'form', fields: await Promise.all(fields.map(storeField)) });
  }
  const kind = typeof body === 'string' ? 'text' : 'json';
  const text = typeof body === 'string' ? body : toJson(body, 'body', KINDS);
  if (kind === 'json' && text.startsWith('"')) throw invalid('body', KINDS, body);
  checkSize([text], maxSize);
  return { kind, text };
}

/** The body to send, or `undefined` if the record is damaged. */
export function restoreBody(record: unknown): Body | undefined {
  try {
    const stored = record as StoredBody;
    const sizes = partsOf(stored).map((part) =>
      typeof part === 'string' ? part.length : part.bytes.byteLength,
    );
    return { value: valueOf(stored), size: sizes.reduce((sum, size) => sum + size, 0) };
  } catch {
    return undefined;
  }
}

function checkSize(parts: BlobPart[], maxSize: number): void {
  const { size } = new Blob(parts);
  if (size <= maxSize) return;
  throw new RangeError(`ngx-xqueue: the body has ${size} bytes, and maxEntrySize is ${maxSize}`);
}

function partsOf(stored: StoredBody): (string | StoredBlob)[] {
  if ('fields' in stored) return stored.fields.flat();
  if ('blob' in stored) return [stored.blob];
  return 'text' in stored ? [stored.text] : [];
}

function valueOf(stored: StoredBody): unknown {
  switch (stored.kind) {
    case 'none':
      return null;
    case 'text':
      return check('text', stored.text, rules.string);
    case 'json':
      return JSON.parse(stored.text);
    case 'blob':
      return restoreBlob(stored.blob);
    case 'form': {
      const form = new FormData();
      for (const [name, value] of stored.fields) {
        form.append(name, typeof value === 'string' ? value : restoreBlob(value));
      }
      return form;
    }
    default:
      throw new TypeError('ngx-xqueue: a stored body is of an unknown kind');
  }
}

function isTextField(field: [string, string | File]): field is [string, string] {
  return typeof field[1] === 'string';
}

async function storeField(field: [string, string | File]): Promise<[string, string | StoredBlob]> {
  const [name, value] = field;
  return [name, typeof value === 'string' ? value : await storeBlob(value)];
}

async function storeBlob(blob: Blob): Promise<StoredBlob> {
  const stored = { bytes: await blob.arrayBuffer(), type: blob.type };
  return blob instanceof File
    ? { ...stored, name: blob.name, lastModified: blob.lastModified }
    : stored;
}

function restoreBlob({ bytes, type, name, lastModified }: StoredBlob): Blob {
  if (!(bytes instanceof ArrayBuffer))
    throw new TypeError('ngx-xqueue: a stored file has no bytes');
  return name === undefined
    ? new Blob([bytes], { type })
    : new File([bytes], name, { type, lastModified });
}
