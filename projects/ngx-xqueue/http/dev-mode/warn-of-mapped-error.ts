import { HttpErrorResponse, type HttpRequest } from '@angular/common/http';
import { warnOnce } from '../../util/warn-once';

/** For development: warns if an interceptor after the queue has replaced the server's error. */
export function warnIfErrorIsMapped({ method, url }: HttpRequest<unknown>, error: unknown): void {
  if (error instanceof HttpErrorResponse) return;
  warnOnce(
    `an interceptor after xQueueInterceptor replaced the error of ${method} ${url.split('?')[0]}, ` +
      'which can hide refusals, Retry-After and quotas from the queue. Put xQueueInterceptor last.',
    'error mapper',
  );
}
