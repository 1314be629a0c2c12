import { HttpClient, HttpContext } from '@angular/common/http';
import { computed, DestroyRef, inject, signal } from '@angular/core';
import { catchError, EMPTY, from, mergeMap, type Observable, type Subscription, tap } from 'rxjs';
import { isCancellation } from '../../shared/is-cancellation';
import { TRACER } from '../trace-interceptor';

export const ROW_COUNT = 300;

interface Row {
  readonly number: number;
}

/** Posts every row at once, and counts what comes of them. It stops with its injection context. */
export class RowImport {
  readonly state = signal<'idle' | 'running' | 'stopped' | 'ended'>('idle');
  readonly isRunning = computed(() => this.state() === 'running');
  readonly done = signal(0);
  readonly failed = signal(0);
  /** By Stop, or in the devtools. */
  readonly canceled = signal(0);
  /** Answers with 429. A row that is sent again may be refused, and yet end as done. */
  readonly refused = signal(0);
  readonly #http = inject(HttpClient);
  readonly #url: string;
  #requests: Subscription | undefined;

  constructor(url: string) {
    this.#url = url;
    inject(DestroyRef).onDestroy(() => this.stop());
  }

  /** Does nothing while it runs. */
  start(): void {
    if (this.isRunning()) return;
    for (const count of [this.done, this.failed, this.canceled, this.refused]) count.set(0);
    this.state.set('running');
    const rows = Array.from({ length: ROW_COUNT }, (_, i) => ({ number: i + 1 }));
    const saves = from(rows).pipe(mergeMap((row) => this.#save(row)));
    this.#requests = saves.subscribe({ complete: () => this.state.set('ended') });
  }

  /** Rows that wait are never sent. One that is on its way may still be saved. */
  stop(): void {
    if (!this.isRunning()) return;
    this.#requests?.unsubscribe();
    this.canceled.set(ROW_COUNT - this.done() - this.failed());
    this.state.set('stopped');
  }

  #save(row: Row): Observable<unknown> {
    const context = new HttpContext().set(TRACER, {
      sent: () => undefined,
      refused: () => this.refused.update((count) => count + 1),
    });
    return this.#http.post(this.#url, row, { context }).pipe(
      tap(() => this.done.update((count) => count + 1)),
      catchError((error: unknown) => {
        const counter = isCancellation(error) ? this.canceled : this.failed;
        counter.update((count) => count + 1);
        return EMPTY;
      }),
    );
  }
}
