import { HttpContextToken, HttpRequest } from '@angular/common/http';
import { withDigits } from '../records/exact-numbers';

/** The multipart boundary of an `ExactRequest`. */
export const BOUNDARY = new HttpContextToken<string>(() => '');

/** The digits of the numbers in its JSON that a JavaScript number cannot hold. */
export const DIGITS = new HttpContextToken<readonly string[]>(() => []);

/**
 * A request whose large numbers keep their digits, and whose FormData goes out as the same bytes every time. The browser would choose a new
 * boundary, and a server that compares a repeat with the first request would refuse it.
 * Interceptors still see the data, since only the backend serializes a body.
 */
export class ExactRequest extends HttpRequest<unknown> {
  override serializeBody(): ReturnType<HttpRequest<unknown>['serializeBody']> {
    const boundary = boundaryOf(this);
    if (boundary) return encodeForm(this.body as FormData, boundary);
    const body = super.serializeBody();
    return typeof body === 'string' ? withDigits(body, this.context.get(DIGITS)) : body;
  }

  override detectContentTypeHeader(): string | null {
    const boundary = boundaryOf(this);
    return boundary ? `multipart/form-data; boundary=${boundary}` : super.detectContentTypeHeader();
  }

  override clone(update: object = {}): HttpRequest<never> {
    return Object.setPrototypeOf(super.clone(update), ExactRequest.prototype);
  }
}

/** Empty if an interceptor has replaced the form or the context. */
function boundaryOf({ body, context }: HttpRequest<unknown>): string {
  return body instanceof FormData && context.has(BOUNDARY) ? context.get(BOUNDARY) : '';
}

/** `multipart/form-data`, as the HTML standard has browsers write it. */
function encodeForm(form: FormData, boundary: string): Blob {
  const parts: BlobPart[] = [];
  form.forEach((value, name) => {
    parts.push(`--${boundary}\r\nContent-Disposition: form-data; name=${quote(toCrLf(name))}`);
    if (typeof value === 'string') {
      parts.push('\r\n\r\n', toCrLf(value));
    } else {
      const type = value.type || 'application/octet-stream';
      parts.push(`; filename=${quote(value.name)}\r\nContent-Type: ${type}\r\n\r\n`, value);
    }
    parts.push('\r\n');
  });
  parts.push(`--${boundary}--\r\n`);
  return new Blob(parts);
}

function toCrLf(text: string): string {
  return text.replace(/\r\n?|\n/g, '\r\n');
}

function quote(text: string): string {
  return `"${text.replace(/["\r\n]/g, encodeURIComponent)}"`;
}
