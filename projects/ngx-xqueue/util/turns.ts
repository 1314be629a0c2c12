import { noop } from './reporting';

/** Runs asynchronous work one at a time for each key, in the order of the calls. */
export class Turns {
  readonly #last = new Map<unknown, Promise<void>>();

  /** Starts `work` during this call if the key is free. */
  run<T>(key: unknown, work: () => Promise<T>): Promise<T> {
    const previous = this.#last.get(key);
    let release = noop;
    const turn = new Promise<void>((resolve) => (release = resolve));
    this.#last.set(key, turn);
    const result = previous ? previous.then(work) : (async () => work())();
    const end = (): void => {
      if (this.#last.get(key) === turn) this.#last.delete(key);
      release();
    };
    result.then(end, end);
    return result;
  }
}
