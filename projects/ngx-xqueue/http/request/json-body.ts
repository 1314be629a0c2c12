import { HttpParams } from '@angular/common/http';

/** A copy of a JSON body that later edits cannot reach. Any other body is returned as it is. */
export function copyJsonBody(body: unknown): unknown {
  try {
    const copied = copy(body);
    // A string would be sent as plain text.
    return typeof copied === 'object' && !(body instanceof HttpParams) ? copied : body;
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
  if ({}.toString.call(plain) !== '[object Object]') return plain;
  return Object.fromEntries(Object.entries(plain!).map(([key, item]) => [key, copy(item)]));
}
