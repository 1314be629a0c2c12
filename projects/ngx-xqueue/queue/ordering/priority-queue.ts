import { check } from '../../util/options/check';
import { checkOption, checkOptions } from '../../util/options/check-options';
import { rules } from '../../util/options/rules';
import { precedes, Ranked, RankedList } from '../../util/ranked-list';
import type { PriorityQueueOptions } from '../task/task';
import type { Queue, RunFunction } from './queue-class';

interface Entry extends Ranked<Entry> {
  readonly run: RunFunction;
  readonly id: string | undefined;
}

/** Functions by priority, then by order of adding. It stores them and runs nothing. */
export class XPriorityQueue implements Queue<PriorityQueueOptions> {
  #list = new RankedList<Entry>();
  readonly #entries = new Map<string | undefined, Set<Entry>>();
  #added = 0;

  /** Tells `XQueue` that its own waiting list keeps this very order. */
  static get ɵbuiltIn(): boolean {
    return this === XPriorityQueue;
  }

  /** How many functions it holds. */
  get size(): number {
    return this.#list.size;
  }

  /** Stores a function. Throws a `TypeError` for a bad argument. */
  enqueue(run: RunFunction, options: Partial<PriorityQueueOptions> = {}): void {
    check('run', run, rules.function);
    const { priority = 0, id } = checkOptions(options);
    const entry: Entry = { ...new Ranked<Entry>(), run, id, priority, order: this.#added };
    this.#added++;
    this.#list.add(entry);
    const namesakes = this.#entries.get(id) ?? new Set<Entry>();
    namesakes.add(entry);
    this.#entries.set(id, namesakes);
  }

  /** Removes and returns the first function, or `undefined` if there is none. */
  dequeue(): RunFunction | undefined {
    const entry = this.#list.peek();
    if (!entry) return undefined;
    this.#list.remove(entry);
    const namesakes = this.#entries.get(entry.id)!;
    namesakes.delete(entry);
    if (!namesakes.size) this.#entries.delete(entry.id);
    return entry.run;
  }

  /** The first function, which stays in its place, or `undefined` if there is none. */
  peek(): RunFunction | undefined {
    return this.#list.peek()?.run;
  }

  /** Moves the functions that have this id. Does nothing when there are none. */
  setPriority(id: string, priority: number): void {
    checkOption('priority', priority);
    this.#entries.get(id)?.forEach((entry) => this.#list.setPriority(entry, priority ?? 0));
  }

  /** The functions that match every given option, in the order in which they would leave. */
  filter({ priority, id }: Partial<PriorityQueueOptions>): RunFunction[] {
    return [...this.#entries.values()]
      .flatMap((namesakes) => [...namesakes])
      .filter((entry) => entry.priority === (priority ?? entry.priority))
      .filter((entry) => entry.id === (id ?? entry.id))
      .sort((a, b) => (precedes(a, b) ? -1 : 1))
      .map((entry) => entry.run);
  }

  /** Drops every function. */
  clear(): void {
    this.#list = new RankedList();
    this.#entries.clear();
  }

  /** Whether it holds no function. */
  isEmpty(): boolean {
    return this.size === 0;
  }
}
