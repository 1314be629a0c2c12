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

/** Gives what has the same JSON. Plain dates stay Dates, for the interceptors that come later. */
function copy(value: unknown, key: string | number = ''): unknown {
  const json = (value as { toJSON?: unknown } | undefined)?.toJSON;
  if (json === Date.prototype.toJSON && value!.constructor === Date) return new Date(+value!);
  const plain: unknown = typeof json === 'function' ? json.call(value, `${key}`) : value;
  if (Array.isArray(plain)) return plain.map(copy);
  if ({}.toString.call(plain) !== '[object Object]') return copyMutableBody(plain);
  // JSON asks only once, so the `toJSON` of what the first gave counts for nothing.
  const entries = Object.entries(plain!).filter(([, item]) => typeof item !== 'function');
  return Object.fromEntries(entries.map(([name, item]) => [name, copy(item, name)]));
}
