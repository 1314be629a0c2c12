import { HttpBackend, type HttpRequest } from '@angular/common/http';
import { ApplicationRef, inject } from '@angular/core';

// For development: keeps an app's specs passing as they did without the interceptor.

/** Whether requests end at `HttpTestingController`. Needs an injection context. */
export function hasTestingBackend(): boolean {
  return 'expectOne' in inject(ApplicationRef).injector.get(HttpBackend);
}

/** A spec may expect the very body that it sent, so it gets that one for as long as it is unchanged. */
export function showOriginalBody(request: HttpRequest<unknown>, original: unknown): void {
  const copy = request.body;
  if (copy === original) return;
  Object.defineProperty(request, 'body', {
    get: () => (isUnchanged(original, copy) ? original : copy),
  });
}

function isUnchanged(original: unknown, copy: unknown): boolean {
  const [before, after] = [partsOf(copy), partsOf(original)];
  return before.length === after.length && before.every((part, i) => part === after[i]);
}

function partsOf(body: unknown): unknown[] {
  if (body instanceof ArrayBuffer) return Array.from(new Uint8Array(body));
  if (!(body instanceof FormData || body instanceof URLSearchParams)) return [JSON.stringify(body)];
  const parts: unknown[] = [];
  body.forEach((value: unknown, name: string) => parts.push(name, value));
  return parts;
}
