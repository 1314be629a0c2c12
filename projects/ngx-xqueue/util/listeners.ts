import { reportUncaught } from './reporting';

/** Those who want to hear of one thing. */
export class Listeners<Args extends unknown[] = []> {
  readonly #listeners = new Set<(...args: Args) => unknown>();

  /** Returns a function that stops listening. */
  add(listener: (...args: Args) => unknown): () => void {
    this.#listeners.add(listener);
    return () => void this.#listeners.delete(listener);
  }

  /** Calls each that listens now. One that throws is reported, and keeps no other from hearing. */
  tell(...args: Args): void {
    for (const listener of [...this.#listeners]) {
      try {
        listener(...args);
      } catch (error) {
        reportUncaught(error);
      }
    }
  }

  clear(): void {
    this.#listeners.clear();
  }
}
