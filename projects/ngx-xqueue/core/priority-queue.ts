import { check, checkOption, checkOptions, rules } from './check';
import { precedes, Ranked, RankedList } from './ranked-list';
import type { PriorityQueueOptions, Queue, RunFunction } from './types';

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

  get size(): number {
    return this.#list.size;
  }

  enqueue(run: RunFunction, options: Partial<PriorityQueueOptions> = {}): void {
    check('run', run, rules.function);
    const { priority = 0, id } = checkOptions(options);
    const entry: Entry = { ...new Ranked<Entry>(), run, id, priority, order: this.#added++ };
    this.#list.add(entry);
    this.#entries.set(id, (this.#entries.get(id) ?? new Set<Entry>()).add(entry));
  }

  dequeue(): RunFunction | undefined {
    const entry = this.#list.peek();
    if (!entry) return undefined;
    this.#list.remove(entry);
    const namesakes = this.#entries.get(entry.id)!;
    namesakes.delete(entry);
    if (!namesakes.size) this.#entries.delete(entry.id);
    return entry.run;
  }

  peek(): RunFunction | undefined {
    return this.#list.peek()?.run;
  }

  /** Does nothing when no function has this id. */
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

  clear(): void {
    this.#list = new RankedList();
    this.#entries.clear();
  }

  isEmpty(): boolean {
    return this.size === 0;
  }
}
