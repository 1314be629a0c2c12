import { precedes, Ranked, RankedList } from '../../util/ranked-list';
import type { Scope } from '../port/job-ref';

/** The items of one scope. It ranks as its first item does. */
class Group<T extends Ranked<T>> extends Ranked<Group<T>> {
  readonly items = new RankedList<T>();
  isOpen = false;

  constructor(readonly rank: number) {
    super();
  }
}

/**
 * A ranked list in which all the items of one scope can step aside, in O(log n), and come back in
 * their old places.
 */
export class ScopedList<T extends Ranked<T>> {
  size = 0;
  readonly #scopeOf: (item: T) => Scope | undefined;
  readonly #unscoped = new RankedList<T>();
  readonly #groups = new Map<Scope | undefined, Group<T>>();
  /** By rank, of which there are few. */
  readonly #open: RankedList<Group<T>>[] = [];
  readonly #closed = new Set<Group<T>>();

  /** `scopeOf` must give the same for as long as the item is in the list. */
  constructor(scopeOf: (item: T) => Scope | undefined) {
    this.#scopeOf = scopeOf;
  }

  /** The first item whose scope is not closed. */
  peek(): T | undefined {
    const unscoped = this.#unscoped.peek();
    for (const groups of this.#open) {
      const group = groups.peek();
      if (!group) continue;
      const scoped = group.items.peek()!;
      return unscoped && (group.rank || precedes(unscoped, scoped)) ? unscoped : scoped;
    }
    return unscoped;
  }

  items(): T[] {
    const scoped = [...this.#groups.values()].flatMap(({ items }) => items.items());
    return this.#unscoped.items().concat(scoped);
  }

  add(item: T): void {
    this.size++;
    const scope = this.#scopeOf(item);
    if (!scope) return this.#unscoped.add(item);
    const group = this.#groups.get(scope) ?? new Group<T>(scope.rank);
    this.#groups.set(scope, group);
    while (this.#open.length <= group.rank) this.#open.push(new RankedList());
    group.items.add(item);
    if (group.items.peek() === item) this.#place(group);
  }

  remove(item: T): void {
    this.size--;
    const scope = this.#scopeOf(item);
    if (!scope) return this.#unscoped.remove(item);
    const group = this.#groups.get(scope)!;
    const wasFirst = group.items.peek() === item;
    group.items.remove(item);
    if (wasFirst) this.#place(group);
    if (!group.items.size) this.#groups.delete(scope);
  }

  closeScope(item: T): void {
    const group = this.#groups.get(this.#scopeOf(item))!;
    this.#open[group.rank].remove(group);
    group.isOpen = false;
    this.#closed.add(group);
  }

  reopenScopes(): void {
    for (const group of this.#closed) this.#place(group);
  }

  isScopeClosed(item: T): boolean {
    return this.#groups.get(this.#scopeOf(item))?.isOpen === false;
  }

  /** Opens the group at the place of its first item. A new first item may fit where the old did not. */
  #place(group: Group<T>): void {
    const open = this.#open[group.rank];
    if (group.isOpen) open.remove(group);
    else this.#closed.delete(group);
    const first = group.items.peek();
    group.isOpen = !!first;
    if (!first) return;
    group.priority = first.priority;
    group.order = first.order;
    open.add(group);
  }
}
