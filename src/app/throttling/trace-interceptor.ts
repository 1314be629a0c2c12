import { HttpContextToken, type HttpInterceptorFn } from '@angular/common/http';
import { tap } from 'rxjs';

export interface Tracer {
  sent(): void;
  refused(): void;
}

export const TRACER = new HttpContextToken<Tracer | undefined>(() => undefined);

/** Comes after the queue, so it sees each attempt at the moment that it is sent. */
export const traceInterceptor: HttpInterceptorFn = (request, next) => {
  const tracer = request.context.get(TRACER);
  tracer?.sent();
  return next(request).pipe(tap({ error: ({ status }) => status === 429 && tracer?.refused() }));
};
