import { invalid } from '../../util/options/check';
import type { QueuerPosition } from './queuer-options';

/** A list with access by position, in which adding or taking at either end costs O(1). */
export class PriorityDeque<T extends { readonly priority: number }> {
  #slots: (T | undefined)[] = [];
  /** The slots before this one are free. */
  #head = 0;

  get size(): number {
    return this.#slots.length - this.#head;
  }

  toArray(): T[] {
    return this.#slots.slice(this.#head) as T[];
  }

  at(position: QueuerPosition): T | undefined {
    if (position === 'back') return this.size ? this.#slots.at(-1) : undefined;
    return this.#slots[this.#head + (position === 'front' ? 0 : checkIndex(position))];
  }

  /** `'front'` and `'back'` mean that end of the entries with the same priority. */
  insert(entry: T, position: QueuerPosition): void {
    const slot =
      position === 'front' || position === 'back'
        ? this.#slotFor(entry.priority, position)
        : this.#head + Math.min(checkIndex(position), this.size);
    if (slot === this.#head) this.#prepend(entry);
    else this.#slots.splice(slot, 0, entry);
  }

  /** Removes an entry that is in the list. */
  remove(entry: T): void {
    const slots = this.#slots;
    if (slots.at(-1) === entry) {
      slots.pop();
    } else if (slots[this.#head] === entry) {
      slots[this.#head] = undefined;
      this.#head++;
    } else {
      slots.splice(slots.indexOf(entry, this.#head), 1);
    }
    if (this.#head > this.size) this.#dropFreeSlots();
  }

  /** A binary search for one end of the entries with this priority. */
  #slotFor(priority: number, end: 'front' | 'back'): number {
    let low = this.#head;
    let high = this.#slots.length;
    while (low < high) {
      const middle = (low + high) >> 1;
      const other = this.#slots[middle]!.priority;
      const goesBehind = end === 'back' ? other >= priority : other > priority;
      if (goesBehind) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  #prepend(entry: T): void {
    if (!this.#head) {
      // Free slots in proportion to the size keep the copying at O(1) for each entry.
      this.#head = 1 + (this.size >> 1);
      this.#slots = Array<T | undefined>(this.#head).concat(this.#slots);
    }
    this.#head--;
    this.#slots[this.#head] = entry;
  }

  #dropFreeSlots(): void {
    this.#slots = this.toArray();
    this.#head = 0;
  }
}

function checkIndex(position: number): number {
  if (Number.isInteger(position) && position >= 0) return position;
  throw invalid('position', '"front", "back" or an integer from 0', position);
}
