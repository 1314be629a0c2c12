/** A copy of form data, search parameters or bytes, which later edits cannot reach. */
export function copyMutableBody<T>(body: T): T {
  if (body instanceof ArrayBuffer || ArrayBuffer.isView(body)) return structuredClone(body);
  if (body instanceof URLSearchParams) return new URLSearchParams(body) as T;
  if (!(body instanceof FormData)) return body;
  const copy = new FormData();
  body.forEach((value, name) => copy.append(name, value));
  return copy as T;
}
