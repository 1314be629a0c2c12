/** An item of a `RankedList`, which stores its links in the item itself. */
export class Ranked<T> {
  priority = 0;
  /** Among equal priorities, lower comes first. */
  order = 0;
  previous: T | undefined;
  next: T | undefined;
  /** Its place in the heap while it heads a chain. */
  slot = 0;
}

/**
 * Items by priority, then by order: a binary heap of sorted chains. An item that belongs at the end
 * of its priority's chain is linked there in O(1). Any other starts a chain of its own in O(log n).
 */
export class RankedList<T extends Ranked<T>> {
  size = 0;
  readonly #heap: T[] = [];
  /** The end of the chain for priority 0. Most lists have no other, and so need no map. */
  #defaultTail: T | undefined;
  #tails: Map<number, T> | undefined;

  peek(): T | undefined {
    // Reading past the end of an array would slow down every later call.
    return this.size ? this.#heap[0] : undefined;
  }

  /** In no particular order. */
  items(): T[] {
    const items: T[] = [];
    for (const head of this.#heap) {
      for (let item: T | undefined = head; item; item = item.next) items.push(item);
    }
    return items;
  }

  add(item: T): void {
    this.size++;
    const tail = this.#tailOf(item.priority);
    if (tail && tail.order <= item.order) {
      tail.next = item;
      item.previous = tail;
    } else {
      this.#place(item, this.#heap.length);
    }
    if (!tail || item.previous) this.#setTail(item.priority, item);
  }

  /** Removes an item that is in the list. */
  remove(item: T): void {
    this.size--;
    const { previous, next, priority } = item;
    item.previous = undefined;
    item.next = undefined;
    if (next) next.previous = previous;
    else if (this.#tailOf(priority) === item) this.#setTail(priority, previous);
    if (previous) {
      previous.next = next;
    } else {
      const successor = next ?? this.#heap.pop()!;
      if (successor !== item) this.#place(successor, item.slot);
    }
  }

  setPriority(item: T, priority: number): void {
    this.remove(item);
    item.priority = priority;
    this.add(item);
  }

  #tailOf(priority: number): T | undefined {
    return priority ? this.#tails?.get(priority) : this.#defaultTail;
  }

  #setTail(priority: number, tail: T | undefined): void {
    if (!priority) {
      this.#defaultTail = tail;
      return;
    }
    this.#tails ??= new Map();
    if (tail) this.#tails.set(priority, tail);
    else this.#tails.delete(priority);
  }

  /** Fills a free slot of the heap, moving the item up or down to where it belongs. */
  #place(item: T, slot: number): void {
    const heap = this.#heap;
    for (;;) {
      let other = (slot - 1) >> 1;
      if (!slot || !precedes(item, heap[other])) {
        other = slot * 2 + 1;
        if (other + 1 < heap.length && precedes(heap[other + 1], heap[other])) other++;
        if (other >= heap.length || !precedes(heap[other], item)) break;
      }
      heap[slot] = heap[other];
      heap[slot].slot = slot;
      slot = other;
      heap[slot] = item;
    }
    heap[slot] = item;
    item.slot = slot;
  }
}

/** Whether `a` comes before `b`. */
export function precedes<T>(a: Ranked<T>, b: Ranked<T>): boolean {
  return a.priority === b.priority ? a.order < b.order : a.priority > b.priority;
}
