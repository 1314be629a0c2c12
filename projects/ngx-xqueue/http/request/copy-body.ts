import { HttpParams } from '@angular/common/http';
import { copyMutableBody } from '../../throttle/request/copy-body';

/** A copy of a body that later edits cannot reach. One that cannot change is returned as it is. */
export function copyBody(body: unknown): unknown {
  if (!body || typeof body !== 'object' || body instanceof HttpParams) return body;
  try {
    const copied = copy(body);
    // A string would be sent as plain text.
    return typeof copied === 'object' ? copied : body;
  } catch {
    // The backend reports a body that it cannot serialize.
    return body;
  }
}

/** Dates stay Dates, for the interceptors that come later. */
function copy(value: unknown): unknown {
  if (value instanceof Date) return new Date(+value);
  const json = (value as { toJSON?: unknown } | undefined)?.toJSON;
  const plain: unknown = typeof json === 'function' ? json.call(value) : value;
  if (Array.isArray(plain)) return plain.map(copy);
  if ({}.toString.call(plain) !== '[object Object]') return copyMutableBody(plain);
  return Object.fromEntries(Object.entries(plain!).map(([key, item]) => [key, copy(item)]));
}
