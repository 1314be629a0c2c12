import { Observable } from 'rxjs';
import { isPage } from '../../answers/is-page';
import { pageError } from './upload-errors';

/**
 * Sends a part to its signed address, and gives its ETag if CORS lets the page read that. It uses XHR,
 * since `fetch` reports no progress, and goes past the app's interceptors.
 */
export function putPart(
  url: string,
  headers: Record<string, string>,
  part: Blob,
  onBytes: (bytes: number) => void,
): Observable<string | undefined> {
  return new Observable((subscriber) => {
    const request = new XMLHttpRequest();
    request.open('PUT', url);
    for (const [name, value] of Object.entries(headers)) request.setRequestHeader(name, value);
    request.upload.onprogress = ({ loaded }) => onBytes(loaded);
    request.onloadend = () => {
      const { status, responseText: body } = request;
      // Chromium logs an error if a hidden header is asked for by its name.
      const header = (name: string): string | undefined =>
        new RegExp(`^${name}: (.*)`, 'im').exec(request.getAllResponseHeaders())?.[1];
      // An error may be logged, so it leaves out the signature.
      const [address] = url.split('?');
      if (isPage({ status, body })) return subscriber.error(pageError(address));
      if (status >= 200 && status < 300) {
        subscriber.next(header('ETag'));
        return subscriber.complete();
      }
      const code = /<Code>(\w+)/.exec(body)?.[1] ?? '';
      const reason = status
        ? `was answered with ${status} ${code}`
        : "got no answer. The bucket's CORS rules have to allow PUT";
      const error = new Error(`ngx-xqueue: a part for ${address} ${reason}`.trim());
      // A bucket says so of a part that has stalled.
      const passing = code === 'RequestTimeout' && { status: 408 };
      subscriber.error(
        Object.assign(error, { status, url: address, headers: { get: header }, ...passing }),
      );
    };
    request.send(part);
    return () => request.abort();
  });
}
