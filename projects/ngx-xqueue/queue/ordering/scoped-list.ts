import { precedes, Ranked, RankedList } from '../../util/ranked-list';

/** The items of one scope. It ranks as its first item does. */
class Scope<T extends Ranked<T>> extends Ranked<Scope<T>> {
  readonly items = new RankedList<T>();
  isOpen = false;
}

/**
 * A ranked list in which all the items of one scope can step aside, in O(log n), and come back in
 * their old places. A scope is a name for items that wait for the same thing.
 */
export class ScopedList<T extends Ranked<T>> {
  size = 0;
  readonly #scopeOf: (item: T) => string | undefined;
  readonly #unscoped = new RankedList<T>();
  readonly #scopes = new Map<string | undefined, Scope<T>>();
  readonly #open = new RankedList<Scope<T>>();
  readonly #closed = new Set<Scope<T>>();

  /** `scopeOf` must give the same for as long as the item is in the list. */
  constructor(scopeOf: (item: T) => string | undefined) {
    this.#scopeOf = scopeOf;
  }

  /** The first item whose scope is not closed. */
  peek(): T | undefined {
    const unscoped = this.#unscoped.peek();
    const scoped = this.#open.peek()?.items.peek();
    return unscoped && scoped
      ? precedes(unscoped, scoped)
        ? unscoped
        : scoped
      : (unscoped ?? scoped);
  }

  items(): T[] {
    const scoped = [...this.#scopes.values()].flatMap(({ items }) => items.items());
    return this.#unscoped.items().concat(scoped);
  }

  add(item: T): void {
    this.size++;
    const name = this.#scopeOf(item);
    if (name === undefined) return this.#unscoped.add(item);
    const scope = this.#scopes.get(name) ?? new Scope<T>();
    this.#scopes.set(name, scope);
    scope.items.add(item);
    if (scope.items.peek() === item) this.#rank(scope);
  }

  remove(item: T): void {
    this.size--;
    const name = this.#scopeOf(item);
    if (name === undefined) return this.#unscoped.remove(item);
    const scope = this.#scopes.get(name)!;
    const wasFirst = scope.items.peek() === item;
    scope.items.remove(item);
    if (wasFirst) this.#rank(scope);
    if (!scope.items.size) this.#scopes.delete(name);
  }

  closeScope(item: T): void {
    const scope = this.#scopes.get(this.#scopeOf(item))!;
    this.#open.remove(scope);
    scope.isOpen = false;
    this.#closed.add(scope);
  }

  reopenScopes(): void {
    for (const scope of this.#closed) this.#rank(scope);
  }

  isScopeClosed(item: T): boolean {
    return this.#scopes.get(this.#scopeOf(item))?.isOpen === false;
  }

  /** Opens the scope at the place of its first item. A new first item may fit where the old did not. */
  #rank(scope: Scope<T>): void {
    if (scope.isOpen) this.#open.remove(scope);
    else this.#closed.delete(scope);
    const first = scope.items.peek();
    scope.isOpen = !!first;
    if (!first) return;
    scope.priority = first.priority;
    scope.order = first.order;
    this.#open.add(scope);
  }
}
