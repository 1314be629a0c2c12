import { HttpErrorResponse, type HttpInterceptorFn } from '@angular/common/http';
import { catchError, throwError } from 'rxjs';

/** A page cannot cut the network, so this fails a request as a dead one would, when the server asks. */
export const noAnswerInterceptor: HttpInterceptorFn = (request, next) =>
  next(request).pipe(
    catchError((error: unknown) => {
      const isCut = error instanceof HttpErrorResponse && error.headers.has('X-No-Answer');
      return throwError(() =>
        isCut ? new HttpErrorResponse({ status: 0, url: request.url }) : error,
      );
    }),
  );
