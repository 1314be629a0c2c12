import { HttpErrorResponse } from '@angular/common/http';
import { autoThrottle } from 'ngx-xqueue/auto';
import { catchError, throwError } from 'rxjs';
import { answer } from '../http.spec-helper';
import { retryAfter, SET_UPS, setUpAuto } from './auto.spec-helper';

const absolute = (url) => new URL(url, document.baseURI).href;

/** A later interceptor that gives an error the fields that a real backend would. */
const answeredFrom =
  ({ url, redirected = undefined }) =>
  (request, next) =>
    next(request).pipe(
      catchError((error) =>
        throwError(() => new HttpErrorResponse({ ...error, url: absolute(url), redirected })),
      ),
    );

const rewrite = (update) => (request, next) => next(request.clone(update));

for (const [name, argumentsFor] of Object.entries(SET_UPS)) {
  describe(`A 429 and redirects, with ${name}`, () => {
    /** Refuses one request, and gives how often it is sent again and what its caller has got. */
    async function refuse(after, { method = 'POST', url = '/api/orders', options = {} } = {}) {
      const given = argumentsFor(options);
      const interceptors = [...(given.interceptors ?? [autoThrottle(options)]), ...after];
      const app = setUpAuto({ ...given, interceptors });
      const seen = method === 'POST' ? app.post(url) : app.get(url);
      answer(app.sent()[0], 429, retryAfter(1));
      await app.pass();
      return [await app.serve(3000), seen.error?.status];
    }
    const FAILS = [0, 429];
    const IS_SENT_AGAIN = [1, undefined];

    it('fails a write that fetch says was redirected, even to its own URL', async () => {
      expect(await refuse([answeredFrom({ url: '/api/orders', redirected: true })])).toEqual(FAILS);
    });

    for (const url of ['/api/orders/1', '/api/orders?made=1', 'https://other.test/api/orders']) {
      it(`fails a write whose answer came from ${url}`, async () => {
        expect(await refuse([answeredFrom({ url })])).toEqual(FAILS);
      });
    }

    it('sees a redirect behind an interceptor that rewrites the URL', async () => {
      const after = [rewrite({ url: '/v2/orders' }), answeredFrom({ url: '/v2/orders/1' })];
      expect(await refuse(after)).toEqual(FAILS);
    });

    it('sees a redirect in a copy of the error', async () => {
      const copyError = (request, next) =>
        next(request).pipe(catchError((error) => throwError(() => ({ ...error }))));
      expect(await refuse([copyError, answeredFrom({ url: '/api/orders/1' })])).toEqual(FAILS);
    });

    it('sends a read again', async () => {
      const after = [answeredFrom({ url: '/api/orders/1', redirected: true })];
      expect(await refuse(after, { method: 'GET' })).toEqual(IS_SENT_AGAIN);
    });

    it('sends a write again that is safe to repeat', async () => {
      const after = [answeredFrom({ url: '/api/orders/1' })];
      const options = { retry: { methods: ['POST'] } };
      expect(await refuse(after, { options })).toEqual(IS_SENT_AGAIN);
    });

    it('takes no relative URL, escape or fragment for a redirect', async () => {
      const after = [answeredFrom({ url: '/api/new%20orders?a=1' })];
      expect(await refuse(after, { url: '/api/x/../new orders?a=1#top' })).toEqual(IS_SENT_AGAIN);
    });

    it('takes no rewriting by later interceptors for a redirect', async () => {
      const after = [
        rewrite({ url: 'https://other.test/v2/purchases' }),
        rewrite({ setParams: { key: '1' } }),
        answeredFrom({ url: 'https://other.test/v2/purchases?key=1' }),
      ];
      expect(await refuse(after)).toEqual(IS_SENT_AGAIN);
    });
  });
}
