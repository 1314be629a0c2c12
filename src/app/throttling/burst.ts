import type { HttpClient, HttpContext } from '@angular/common/http';
import { signal } from '@angular/core';
import { Subscription } from 'rxjs';
import { Trace } from '../shared/trace';
import { TRACER } from './trace-interceptor';

/** Many requests made at once, and what came of them. */
export class Burst {
  readonly trace = new Trace();
  readonly succeeded = signal(0);
  readonly refused = signal(0);
  readonly open = signal(0);
  /** What came of the last urgent request. */
  readonly urgentOutcome = signal('');
  readonly requests = new Subscription();
  #sentCount = 0;

  /** `onEnd` is called when the last request has been answered or has failed. */
  constructor(
    private readonly http: HttpClient,
    private readonly onEnd?: () => void,
  ) {}

  send(url: string, context: HttpContext): void {
    this.#request(url, context);
  }

  /** Sends a request that the timeline singles out, and tells how many others it passed. */
  sendUrgent(url: string, context: HttpContext): void {
    const [startedAt, earlier] = [performance.now(), this.trace.rows.length];
    let passed = 0;
    this.urgentOutcome.set('The urgent request is on its way.');
    this.#request(url, context, {
      note: 'urgent',
      onFirstSend: () => (passed = Math.max(0, earlier - this.#sentCount)),
      onAnswer: () => {
        const took = Math.round(performance.now() - startedAt);
        this.urgentOutcome.set(`The urgent request passed ${passed} others, and took ${took} ms.`);
      },
    });
  }

  #request(url: string, context: HttpContext, extras: Extras = {}): void {
    const row = this.trace.addRow(extras.note);
    let wasSent = false;
    context.set(TRACER, {
      sent: () => {
        row.begin('running');
        if (wasSent) return;
        wasSent = true;
        extras.onFirstSend?.();
        this.#sentCount++;
      },
      refused: () => {
        row.mark('refused');
        this.refused.update((count) => count + 1);
      },
    });
    this.open.update((count) => count + 1);
    const request = this.http.get(url, { context }).subscribe({
      next: () => {
        row.mark('done');
        this.succeeded.update((count) => count + 1);
        extras.onAnswer?.();
      },
      error: () => {
        row.mark('refused');
        this.#close();
      },
      complete: () => this.#close(),
    });
    this.requests.add(request);
  }

  #close(): void {
    this.open.update((count) => count - 1);
    if (!this.open()) this.onEnd?.();
  }
}

interface Extras {
  readonly note?: string;
  readonly onFirstSend?: () => void;
  readonly onAnswer?: () => void;
}
