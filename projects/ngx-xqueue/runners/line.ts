import { ɵinvalid } from 'ngx-xqueue/private';
import type { QueuerPosition } from './queuer-options';

/** A list with access by position, in which adding or taking at either end costs O(1). */
export class Line<T extends { readonly priority: number }> {
  #slots: (T | undefined)[] = [];
  /** The slots before this one are free. */
  #head = 0;

  get size(): number {
    return this.#slots.length - this.#head;
  }

  all(): T[] {
    return this.#slots.slice(this.#head) as T[];
  }

  at(position: QueuerPosition): T | undefined {
    const index = indexOf(position, this.size - 1);
    return index < 0 ? undefined : this.#slots[this.#head + index];
  }

  /** An end means that end of the entries with the same priority. */
  insert(entry: T, position: QueuerPosition): void {
    let low = this.#head + Math.min(indexOf(position, 0), this.size);
    let high = typeof position === 'number' ? low : this.#slots.length;
    while (low < high) {
      const middle = (low + high) >> 1;
      const { priority } = this.#slots[middle]!;
      if (position === 'back' ? priority >= entry.priority : priority > entry.priority)
        low = middle + 1;
      else high = middle;
    }
    if (low > this.#head) return void this.#slots.splice(low, 0, entry);
    if (!this.#head) {
      this.#head = 1 + (this.size >> 1);
      this.#slots = Array<T | undefined>(this.#head).concat(this.#slots);
    }
    this.#slots[--this.#head] = entry;
  }

  /** Removes an entry that is in the line. */
  remove(entry: T): void {
    const slots = this.#slots;
    if (slots.at(-1) === entry) slots.pop();
    else if (slots[this.#head] === entry) slots[this.#head++] = undefined;
    else slots.splice(slots.indexOf(entry, this.#head), 1);
    if (this.#head <= this.size) return;
    this.#slots = this.all();
    this.#head = 0;
  }
}

function indexOf(position: QueuerPosition, back: number): number {
  if (position === 'front' || position === 'back') return position === 'front' ? 0 : back;
  if (Number.isInteger(position) && position >= 0) return position;
  throw ɵinvalid('position', '"front", "back" or an integer from 0', position);
}
