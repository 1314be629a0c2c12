import { HttpParams } from '@angular/common/http';
import { ɵcheck, ɵinvalid, ɵrules } from 'ngx-xqueue/private';
import type { StoredBlob, StoredBody } from './format';

const KINDS = 'JSON data, a string, a Blob or FormData';

/** Takes hold of a body as it is now, or throws why it cannot be stored. The result reads its bytes. */
export function captureBody(body: unknown, maxSize: number): () => Promise<StoredBody> {
  const checkSize = (parts: BlobPart[]): void => {
    const { size } = new Blob(parts);
    if (size <= maxSize) return;
    throw new RangeError(`ngx-xqueue: the body has ${size} bytes, and maxEntrySize is ${maxSize}`);
  };
  if (body === undefined || body === null) return async () => ({ kind: 'none' });
  if (body instanceof Blob) {
    checkSize([body]);
    return async () => ({ kind: 'blob', blob: await storeBlob(body) });
  }
  if (body instanceof FormData) {
    const fields: [string, string | File][] = [];
    body.forEach((value, name) => fields.push([name, value]));
    checkSize(fields.flat());
    const store = async ([name, value]: [string, string | File]): Promise<
      [string, string | StoredBlob]
    > => [name, typeof value === 'string' ? value : await storeBlob(value)];
    return async () => ({ kind: 'form', fields: await Promise.all(fields.map(store)) });
  }
  const kind = typeof body === 'string' ? 'text' : 'json';
  const text = typeof body === 'string' ? body : JSON.stringify(body, refuseLoss);
  if (kind === 'json' && text.startsWith('"')) throw ɵinvalid('body', KINDS, body);
  checkSize([text]);
  return async () => ({ kind, text });
}

export interface Body {
  readonly value: unknown;
  /** About how many bytes it has. */
  readonly size: number;
}

/** The body to send, or `undefined` if the record is damaged. */
export function restoreBody(record: unknown): Body | undefined {
  try {
    const stored = record as StoredBody;
    const parts =
      'fields' in stored
        ? stored.fields.flat()
        : 'blob' in stored
          ? [stored.blob]
          : 'text' in stored
            ? [stored.text]
            : [];
    const sizes = parts.map((part) =>
      typeof part === 'string' ? part.length : part.bytes.byteLength,
    );
    return { value: valueOf(stored), size: sizes.reduce((sum, size) => sum + size, 0) };
  } catch {
    return undefined;
  }
}

function valueOf(stored: StoredBody): unknown {
  switch (stored.kind) {
    case 'none':
      return null;
    case 'text':
      return ɵcheck('text', stored.text, ɵrules.string);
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
      throw new TypeError('Unknown kind of body');
  }
}

/** JSON would silently turn a File, a Map or a function into nothing. */
function refuseLoss(key: string, value: unknown): unknown {
  const isData =
    Object(value) === value
      ? Array.isArray(value) ||
        ({}.toString.call(value) === '[object Object]' && !(value instanceof HttpParams))
      : typeof value !== 'symbol' && typeof value !== 'bigint';
  if (isData) return value;
  throw key
    ? ɵinvalid(`"${key}" in the body`, 'JSON data (files go in FormData)', value)
    : ɵinvalid('body', KINDS, value);
}

async function storeBlob(blob: Blob): Promise<StoredBlob> {
  const stored = { bytes: await blob.arrayBuffer(), type: blob.type };
  return blob instanceof File
    ? { ...stored, name: blob.name, lastModified: blob.lastModified }
    : stored;
}

function restoreBlob({ bytes, type, name, lastModified }: StoredBlob): Blob {
  if (!(bytes instanceof ArrayBuffer)) throw new TypeError('No bytes');
  return name === undefined
    ? new Blob([bytes], { type })
    : new File([bytes], name, { type, lastModified });
}
