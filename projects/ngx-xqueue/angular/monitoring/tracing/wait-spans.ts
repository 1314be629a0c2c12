import { context, trace } from '@opentelemetry/api';
import { VERSION } from '../../../util/version';
import type { AttemptEvent } from '../events';
import type { AttemptDetails, CallerContext, Observer } from '../observer';

/** Events that have their span. An app may have `withTracing` in a route as well as at its root. */
const traced = new WeakSet<AttemptEvent>();

/** Keeps each caller's context, and makes a span in it for each of that caller's waits. */
export class WaitSpans implements Observer {
  readonly #tracer = trace.getTracer('ngx-xqueue', VERSION);

  captureContext(): CallerContext {
    const callers = context.active();
    return (step) => context.with(callers, step);
  }

  onAttempt(event: AttemptEvent, { source }: AttemptDetails): void {
    if (!event.waitedFor || source.isListenersOwn || traced.has(event)) return;
    traced.add(event);
    // A span processor is the app's code, and may send its spans through a queue.
    queueMicrotask(() => source.runAsCaller?.(() => this.#record(event)));
  }

  #record({ at, duration = 0, waited, ...event }: AttemptEvent): void {
    const endedAt = at - duration;
    const attributes = {
      'xqueue.queue': event.queue,
      'xqueue.label': event.label,
      'xqueue.lane': event.lane,
      'xqueue.role': event.role,
      'xqueue.attempt': event.attempt,
      'xqueue.waited_for': event.waitedFor,
    };
    const startTime = endedAt - waited;
    this.#tracer.startSpan('xqueue wait', { startTime, attributes }).end(endedAt);
  }
}
