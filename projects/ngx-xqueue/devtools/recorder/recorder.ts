import type { AttemptEvent } from '../../angular/monitoring/events';
import type { AttemptDetails, AttemptSource, Observer } from '../../angular/monitoring/observer';
import type { QueueWatcher, WatchedOutbox } from '../../angular/monitoring/queue-watcher';
import { withoutSecrets } from '../../angular/monitoring/without-secrets';
import type { XQueue } from '../../queue/queue';
import { QueueRecord, SubmissionsRecord } from './queue-record';

/** The requests to one method and path that matched no route. */
export interface UnmatchedRequest {
  readonly label: string;
  readonly count: number;
  /** In epoch milliseconds. */
  readonly lastAt: number;
}

const MAX_UNMATCHED = 200;

/** Keeps what the panel shows, whether it is open or not. All its history is bounded. */
export class Recorder implements QueueWatcher, Observer {
  /** By label, the most recent last. */
  readonly unmatched = new Map<string, UnmatchedRequest>();
  unmatchedCount = 0;
  outbox: WatchedOutbox | undefined;
  submissions: SubmissionsRecord | undefined;
  #queues: QueueRecord[] = [];
  readonly #byTracker = new WeakMap<object, QueueRecord>();
  /** The number of records at which destroyed queues are next dropped, which keeps that O(1) each. */
  #sweepAt = 0;
  #unnamedCount = 0;

  /** The queues that have not been destroyed, oldest first. */
  liveQueues(): readonly QueueRecord[] {
    this.#queues = this.#queues.filter(({ port }) => !port.state.isDestroyed);
    return this.#queues;
  }

  queueCreated(queue: XQueue): void {
    if (this.#queues.length >= this.#sweepAt) this.#sweepAt = this.liveQueues().length * 2;
    const name = queue.ɵport.state.name ?? this.#nextName();
    const record = new QueueRecord(name, queue);
    this.#queues.push(record);
    this.#byTracker.set(record.port.tracker!, record);
  }

  onAttempt(event: AttemptEvent, details: AttemptDetails): void {
    const { source, willRetry } = details;
    const { submissions } = this;
    const isSave = submissions?.open.has(source);
    (isSave ? submissions : this.#byTracker.get(source.tracker!))?.add({ event, details });
    if (!willRetry) submissions?.open.delete(source);
  }

  onSave(source: AttemptSource): void {
    this.submissions ??= new SubmissionsRecord();
    this.submissions.open.add(source);
  }

  requestUnmatched(method: string, url: string): void {
    const label = `${method} ${withoutSecrets(url)}`;
    const count = (this.unmatched.get(label)?.count ?? 0) + 1;
    this.unmatchedCount++;
    this.unmatched.delete(label);
    this.unmatched.set(label, { label, count, lastAt: Date.now() });
    if (this.unmatched.size <= MAX_UNMATCHED) return;
    const [oldest] = this.unmatched.keys();
    this.unmatched.delete(oldest);
  }

  outboxCreated(outbox: WatchedOutbox): void {
    this.outbox = outbox;
  }

  #nextName(): string {
    this.#unnamedCount++;
    return `Unnamed queue ${this.#unnamedCount}`;
  }
}
