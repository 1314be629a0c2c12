import { InjectionToken } from '@angular/core';
import type { XQueue } from '../../queue/queue';
import type { Call } from '../../throttle/request/call';

type QueueTracker = NonNullable<XQueue['ɵport']['tracker']>;

/** An answer without its body. */
interface AnswerHead {
  readonly status: number;
  readonly headers: { get(name: string): string | null };
}

/** A request of `HttpClient`. */
export type TrackedCall = Call & { readonly options: { readonly queue?: string } };

/** The track of a request that may be sent past every queue. A queue that has it keeps it up to date. */
export interface RequestTrack extends ReturnType<QueueTracker['beginTrack']> {
  /** It waits for the engine, until the function that this gives is called. */
  onLoading(): (isCanceled: boolean) => void;
  /** The front sends an attempt. */
  onSent(): void;
  /** That attempt has ended, with an answer or without. */
  onEnded(outcome: 'completed' | 'failed' | 'canceled', answer: AnswerHead | undefined): void;
}

/** The track of a submitted value, for one stay in line. */
export interface SaveTrack {
  /** Runs an attempt in the context of its caller. */
  start<T>(attempt: () => T): T;
  /** The attempt has ended, or the wait for it. */
  onEnded(outcome: 'completed' | 'failed' | 'canceled', willRetry: boolean): void;
}

/** Makes the events of `withObserver`, `withTracing` and the devtools. */
export interface Monitor {
  /** For a queue that is about to be made. A partition has the name of its template. */
  trackQueue(name: string | undefined, clock: XQueue['ɵport']['clock']): QueueTracker;
  /** Call it during the caller's call. */
  trackRequest(call: TrackedCall): RequestTrack;
  /** For a value that comes into line now. */
  trackSave(lane: string | undefined): SaveTrack;
}

/** Inject it as optional: an app that nothing listens to has none. */
export const MONITOR = new InjectionToken<Monitor>('ngx-xqueue monitor');
