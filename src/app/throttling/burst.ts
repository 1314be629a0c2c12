import { type HttpClient, type HttpContext, HttpErrorResponse } from '@angular/common/http';
import { computed, signal } from '@angular/core';
import { Subscription } from 'rxjs';
import { isCancellation } from '../shared/is-cancellation';
import { type Row, Trace } from '../shared/trace';
import { TRACER } from './trace-interceptor';

type Ending = 'done' | 'failed' | 'canceled';

interface Extras {
  readonly note?: string;
  readonly onFirstSend?: () => void;
  readonly onEnd?: (ending: Ending) => void;
}

/** Many requests made at once, and what came of them. */
export class Burst {
  readonly trace = new Trace();
  /** How many requests have ended in each way. */
  readonly ended = signal<Record<Ending, number>>({ done: 0, failed: 0, canceled: 0 });
  /** Answers with 429. A request that is sent again may be refused, and yet end as done. */
  readonly refused = signal(0);
  readonly open = computed(() => {
    const { done, failed, canceled } = this.ended();
    return this.#made() - done - failed - canceled;
  });
  /** What came of the last urgent request. */
  readonly urgentOutcome = signal('');
  readonly requests = new Subscription();
  readonly #made = signal(0);
  #unsent = 0;
  #urgentCount = 0;

  /** `onEnd` is called when the last request has ended. */
  constructor(
    private readonly http: HttpClient,
    private readonly onEnd?: () => void,
  ) {}

  send(url: string, context: HttpContext): void {
    this.#request(url, context);
  }

  /** Sends a request that the timeline singles out, and tells how many others it passed. */
  sendUrgent(url: string, context: HttpContext): void {
    this.#urgentCount++;
    const [startedAt, number] = [performance.now(), this.#urgentCount];
    let passed = 0;
    this.urgentOutcome.set('The urgent request is on its way.');
    this.#request(url, context, {
      note: 'urgent',
      onFirstSend: () => (passed = this.#unsent),
      onEnd: (ending) => {
        const took = Math.round(performance.now() - startedAt);
        const texts = {
          done: `passed ${passed} others, and took ${took} ms`,
          failed: `failed after ${took} ms`,
          canceled: 'was canceled',
        };
        if (number === this.#urgentCount)
          this.urgentOutcome.set(`The urgent request ${texts[ending]}.`);
      },
    });
  }

  #request(url: string, context: HttpContext, extras: Extras = {}): void {
    const row = this.trace.addRow(extras.note);
    let isUnsent = true;
    const leaveLine = (): void => {
      this.#unsent -= +isUnsent;
      isUnsent = false;
    };
    const end = (ending: Ending, error?: unknown): void => {
      leaveLine();
      row.mark(error instanceof HttpErrorResponse && error.status === 429 ? 'refused' : ending);
      this.ended.update((counts) => ({ ...counts, [ending]: counts[ending] + 1 }));
      extras.onEnd?.(ending);
      if (!this.open()) this.onEnd?.();
    };
    context.set(TRACER, {
      sent: () => {
        row.begin('running');
        if (!isUnsent) return;
        leaveLine();
        extras.onFirstSend?.();
      },
      refused: () => this.#onRefused(row),
    });
    this.#unsent++;
    this.#made.update((count) => count + 1);
    const request = this.http.get(url, { context }).subscribe({
      next: () => end('done'),
      error: (error: unknown) => end(isCancellation(error) ? 'canceled' : 'failed', error),
    });
    this.requests.add(request);
  }

  #onRefused(row: Row): void {
    row.mark('refused');
    row.begin('waiting');
    this.refused.update((count) => count + 1);
  }
}
