/** Lines of the demo's own source. A test finds each of them there. */
export const SHOP_CODE = `// The whole set-up. traceInterceptor only counts refusals for this page.
const throttled = provideHttpClient(
  withInterceptors([autoThrottle({ match: '/api/shop' }), traceInterceptor]),
);

// Optional: it lets this page and the devtools see the queue from the first request on.
const named = provideXQueue(withQueue('api'));

// The import. Its context carries only that counter.
const saves = from(rows).pipe(mergeMap((row) => this.#save(row)));
this.#http.post(this.#url, row, { context })

// The search, with no priority and no reserve.
switchMap((text) => (text ? this.#search(text) : EMPTY)),
this.#http.get<string[]>(this.#url, { params: { text } })

// The notice.
protected readonly throttle = injectThrottle();
const reason = this.throttle.reason();
<span aria-live="polite">{{ message() }}</span>`;
