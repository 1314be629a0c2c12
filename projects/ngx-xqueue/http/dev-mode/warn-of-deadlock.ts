import type { HttpRequest } from '@angular/common/http';
import type { QueuePort } from '../../queue/port/queue-port';
import { queueLabel } from '../../queue/queue-label';
import { throttleOf } from '../../throttle/feedback/server-throttle';
import { warnOnce } from '../../util/warn-once';

/** How long tasks may hold every slot, with a request waiting, before it looks like a deadlock. */
const DEADLOCK_AFTER = 3000;

/** The queues that are being watched for a deadlock. */
const watched = new WeakSet<QueuePort>();

/** For development: warns if a request goes on waiting while tasks hold all the queue's slots. */
export function warnIfDeadlocked(port: QueuePort, { method, url }: HttpRequest<unknown>): void {
  const { state, clock } = port;
  const isBlocked = (): boolean => {
    if (state.pending < state.concurrency || state.isPaused || !state.openRequests) return false;
    return [...throttleOf(port).servers.values()].every(
      ({ traffic }) => !traffic.inFlight.requests,
    );
  };
  if (watched.has(port) || !isBlocked()) return;
  watched.add(port);
  const stopObserving = port.observe((_, ending) => {
    if (ending) stop();
  });
  const cancelTimer = clock.setTimer(() => {
    stop();
    if (!isBlocked()) return;
    warnOnce(
      `${method} ${url.split('?')[0]} waits for a slot of ${queueLabel(state.name)}, whose slots are ` +
        'all held by tasks. If those tasks wait for their own requests, this is a deadlock. Send ' +
        "the request before the task's first await, or give the tasks a queue of their own.",
      `deadlock in ${state.name}`,
    );
  }, DEADLOCK_AFTER);

  function stop(): void {
    watched.delete(port);
    stopObserving();
    cancelTimer();
  }
}
