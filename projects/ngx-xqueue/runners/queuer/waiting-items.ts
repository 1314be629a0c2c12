import type { Clock } from '../../util/clock';
import { type Deadline, Deadlines } from '../../util/deadlines';
import { checkOptions } from '../../util/options/check-options';
import { type CallerContext, captureCallerContext } from '../caller-context';
import { PriorityDeque } from './priority-deque';
import type { QueuerPosition, XQueuerOptions } from './queuer-options';

/** One stay of an item in a queuer. The same item may be added twice. */
export interface Entry<T> {
  readonly item: T;
  readonly priority: number;
  readonly addedAt: number;
  readonly inCallerContext: CallerContext;
  /** When `maxWait` expires it. */
  deadline?: Deadline;
}

type WaitingOptions<T> = Pick<
  XQueuerOptions<T>,
  'getPriority' | 'maxSize' | 'maxWait' | 'isExpired'
>;

/** The waiting items of a queuer: their order and their expiry. */
export class WaitingItems<T> {
  readonly #entries = new PriorityDeque<Entry<T>>();
  readonly #deadlines: Deadlines;

  constructor(
    private readonly clock: Clock,
    private readonly getOptions: () => WaitingOptions<T>,
    private readonly onExpire: (item: T) => void,
  ) {
    this.#deadlines = new Deadlines(clock, () => {
      this.#deadlines.runDue();
      this.#deadlines.scheduleTimer();
    });
  }

  get size(): number {
    return this.#entries.size;
  }

  get isFull(): boolean {
    return this.size >= (this.getOptions().maxSize ?? Infinity);
  }

  items(): T[] {
    return this.#entries.toArray().map(({ item }) => item);
  }

  add(item: T, position: QueuerPosition): void {
    const { getPriority, maxWait = Infinity } = this.getOptions();
    const { priority = 0 } = checkOptions({ priority: getPriority?.(item) });
    const entry: Entry<T> = {
      item,
      priority,
      addedAt: this.clock.now(),
      inCallerContext: captureCallerContext(),
    };
    this.#entries.insert(entry, position);
    if (maxWait === Infinity) return;
    entry.deadline = this.#deadlines.add(entry.addedAt + maxWait, () => this.#expire(entry));
    this.#deadlines.scheduleTimer();
  }

  /** The entry at a position, expired or not. */
  at(position: QueuerPosition): Entry<T> | undefined {
    return this.#entries.at(position);
  }

  /** The entry at a position, once the expired ones there are gone. */
  peek(position: QueuerPosition): Entry<T> | undefined {
    const { isExpired } = this.getOptions();
    for (;;) {
      const entry = this.#entries.at(position);
      if (!entry || !isExpired?.(entry.item, this.clock.now() - entry.addedAt)) return entry;
      // `isExpired` may have changed the items.
      if (entry === this.#entries.at(position)) this.#expire(entry);
    }
  }

  take(position: QueuerPosition): Entry<T> | undefined {
    const entry = this.peek(position);
    if (entry) this.#remove(entry);
    return entry;
  }

  clear(): void {
    while (this.size) this.#remove(this.#entries.at('back')!);
  }

  #expire(entry: Entry<T>): void {
    this.#remove(entry);
    this.onExpire(entry.item);
  }

  #remove(entry: Entry<T>): void {
    this.#entries.remove(entry);
    if (!entry.deadline) return;
    this.#deadlines.remove(entry.deadline);
    this.#deadlines.scheduleTimer();
  }
}
