import { Injectable } from '@angular/core';
import { isSame } from '../values/is-same';
import type { NewSave } from './save-lanes';
import type { Save, Sender } from './save';

/** The usual setting of operating systems. */
const DOUBLE_CLICK_MS = 500;

/** The latest value of each lane, for as long as an equal one is the second click of a double click. */
@Injectable({ providedIn: 'root' })
export class RecentValues {
  /** By lane, the oldest first. */
  readonly #recent = new Map<unknown, { readonly save: Save; readonly at: number }>();

  note(lane: unknown, save: Save, now: number): void {
    this.#recent.delete(lane);
    for (const [key, { at }] of this.#recent) {
      if (now - at <= DOUBLE_CLICK_MS) break;
      this.#recent.delete(key);
    }
    this.#recent.set(lane, { save, at: now });
  }

  twinOf(lane: unknown, { sender, author, record, value }: NewSave, now: number): Save | undefined {
    const recent = this.#recent.get(lane);
    if (!recent || now - recent.at > DOUBLE_CLICK_MS) return undefined;
    const { save } = recent;
    const isAlike =
      save.sender === sender && save.author.id === author.id && save.record === record;
    return isAlike && isSame(save.value, value) ? save : undefined;
  }

  forget(sender: Sender): void {
    for (const [key, { save }] of this.#recent)
      if (save.sender === sender) this.#recent.delete(key);
  }
}
