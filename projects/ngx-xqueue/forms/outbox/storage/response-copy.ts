import {
  HttpErrorResponse,
  HttpHeaders,
  HttpResponse,
  type HttpResponseBase,
} from '@angular/common/http';

/** A response as plain data, for the tab that waits for it. */
export interface ResponseCopy {
  readonly status: number;
  readonly statusText: string;
  readonly url: string | undefined;
  readonly headers: Record<string, string[]>;
  readonly body: unknown;
}

export function copyResponse(response: HttpResponseBase): ResponseCopy {
  const { status, statusText, url, headers } = response;
  return {
    status,
    statusText,
    url: url ?? undefined,
    headers: Object.fromEntries(headers.keys().map((name) => [name, headers.getAll(name) ?? []])),
    body: bodyOf(response),
  };
}

export function restoreResponse(copy: ResponseCopy): HttpResponse<unknown> {
  return new HttpResponse({ ...copy, headers: new HttpHeaders(copy.headers) });
}

/** Any answer as an `HttpResponse`, so that the app finds its body in one place. */
export function toHttpResponse(response: HttpResponseBase): HttpResponse<unknown> {
  return response instanceof HttpResponse ? response : restoreResponse(copyResponse(response));
}

/** The body of any answer. One that is no JSON is text, or `null` where the backend drops it. */
export function bodyOf(response: HttpResponseBase): unknown {
  if (!(response instanceof HttpErrorResponse)) return (response as HttpResponse<unknown>).body;
  const isParseError = response.status >= 200 && response.status < 300;
  return (isParseError ? response.error?.text : response.error) ?? null;
}

export function isHtml({ headers }: HttpResponseBase): boolean {
  return /html/i.test(headers.get('Content-Type') ?? '');
}
