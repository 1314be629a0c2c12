import { HttpClient, HttpErrorResponse } from '@angular/common/http';
import { inject, signal } from '@angular/core';
import { takeUntilDestroyed } from '@angular/core/rxjs-interop';
import {
  catchError,
  debounceTime,
  defer,
  EMPTY,
  map,
  type Observable,
  of,
  Subject,
  switchMap,
  tap,
} from 'rxjs';
import { isCancellation } from '../../shared/is-cancellation';

const TYPING_PAUSE = 200;
const MOST_SEARCHES = 4;

interface Outcome {
  readonly summary: string;
  readonly hasFailed?: boolean;
}

export interface Search extends Outcome {
  readonly id: number;
  readonly text: string;
  /** Milliseconds from the call of `HttpClient` to the end, any wait included. Unset until then. */
  readonly took?: number;
}

/** Searches as the visitor types, and times each search. It stops with its injection context. */
export class ProductSearch {
  /** The latest few, newest first. */
  readonly searches = signal<readonly Search[]>([]);
  readonly #http = inject(HttpClient);
  readonly #typed = new Subject<string>();
  readonly #url: string;

  constructor(url: string) {
    this.#url = url;
    this.#typed
      .pipe(
        debounceTime(TYPING_PAUSE),
        switchMap((text) => (text ? this.#search(text) : EMPTY)),
        takeUntilDestroyed(),
      )
      .subscribe();
  }

  type(text: string): void {
    this.#typed.next(text.trim());
  }

  #search(text: string): Observable<Outcome> {
    const end = this.#record(text);
    return defer(() => this.#http.get<string[]>(this.#url, { params: { text } })).pipe(
      map((products) => ({ summary: products.join(', ') || 'no match' })),
      catchError((error: unknown) =>
        of({ summary: describe(error), hasFailed: !isCancellation(error) }),
      ),
      tap({ next: end, unsubscribe: () => end({ summary: 'canceled by more typing' }) }),
    );
  }

  /** Lists a search that begins now, and gives the function that ends it. */
  #record(text: string): (outcome: Outcome) => void {
    const startedAt = performance.now();
    const pending: Search = { id: (this.searches()[0]?.id ?? 0) + 1, text, summary: 'searching…' };
    this.searches.update((searches) => [pending, ...searches].slice(0, MOST_SEARCHES));
    return (outcome) => {
      const ended = { ...pending, ...outcome, took: Math.round(performance.now() - startedAt) };
      this.searches.update((searches) =>
        searches.map((search) => (search === pending ? ended : search)),
      );
    };
  }
}

function describe(error: unknown): string {
  if (isCancellation(error)) return 'canceled in the devtools';
  const status = error instanceof HttpErrorResponse ? error.status : 0;
  if (!status) return 'failed with no answer';
  return `${status === 429 ? 'refused' : 'failed'} with ${status}`;
}
