import { type Clock, XQueue } from 'ngx-xqueue/core';
import { ɵcheckOptions, type ɵJobRef, ɵnoop } from 'ngx-xqueue/private';
import { Line } from './line';
import type { QueuerPosition, XQueuerOptions } from './queuer-options';

interface Entry<T> {
  readonly item: T;
  readonly priority: number;
  readonly addedAt: number;
  /** Stands for the item in the queue of deadlines. */
  job?: ɵJobRef;
}

type ShelfOptions<T> = Pick<XQueuerOptions<T>, 'getPriority' | 'maxWait' | 'isExpired'>;

/** The waiting items of a queuer: their order and their expiry. */
export class Shelf<T> {
  readonly #line = new Line<Entry<T>>();
  /** Never started: its only work is to apply `maxWait`. */
  readonly #deadlines: XQueue;

  constructor(
    private readonly clock: Clock,
    private readonly options: () => ShelfOptions<T>,
    private readonly onExpire: (item: T) => void,
  ) {
    this.#deadlines = new XQueue({ clock, autoStart: false });
  }

  get size(): number {
    return this.#line.size;
  }

  items(): T[] {
    return this.#line.all().map(({ item }) => item);
  }

  put(item: T, position: QueuerPosition): void {
    const { getPriority, maxWait } = this.options();
    const { priority = 0 } = ɵcheckOptions({ priority: getPriority?.(item) });
    const entry: Entry<T> = { item, priority, addedAt: this.clock.now() };
    this.#line.insert(entry, position);
    if (!maxWait) return;
    entry.job = this.#deadlines.ɵport.createJob(
      ɵnoop,
      ɵnoop,
      () => entry.job && this.#expire(entry),
    );
    this.#deadlines.ɵport.submit(entry.job, { maxWait });
  }

  /** The entry at a position, once the expired ones there are gone. */
  peek(position: QueuerPosition): Entry<T> | undefined {
    const { isExpired } = this.options();
    for (;;) {
      const entry = this.#line.at(position);
      if (!entry || !isExpired?.(entry.item, this.clock.now() - entry.addedAt)) return entry;
      this.#expire(entry);
    }
  }

  take(position: QueuerPosition): Entry<T> | undefined {
    const entry = this.peek(position);
    if (entry) this.#remove(entry);
    return entry;
  }

  clear(): void {
    while (this.size) this.#remove(this.#line.at('back')!);
  }

  #expire(entry: Entry<T>): void {
    this.#remove(entry);
    this.onExpire(entry.item);
  }

  #remove(entry: Entry<T>): void {
    const { job } = entry;
    entry.job = undefined;
    this.#line.remove(entry);
    if (job) this.#deadlines.ɵport.cancel([job], undefined);
  }
}
