import { backoff } from '../util/backoff';
import type { Clock } from '../util/clock';

const FIRST_PROBE_MS = 5000;

/** A browser can say that it is offline while a server is reachable, so work tries it now and then. */
export class Probes {
  #count = 0;
  #stopTimer: (() => void) | undefined;

  /** `probe` gets a count that rises from 0. */
  constructor(
    private readonly clock: Clock,
    private readonly probe: (count: number) => void,
  ) {}

  /** Asks for one more, unless one is due. */
  schedule(): void {
    const count = this.#count;
    const probe = (): void => {
      this.#count++;
      this.#stopTimer = undefined;
      this.probe(count);
    };
    this.#stopTimer ??= this.clock.setTimer(probe, backoff(count + 1, FIRST_PROBE_MS));
  }

  stop(): void {
    this.#stopTimer?.();
    this.#stopTimer = undefined;
    this.#count = 0;
  }
}
