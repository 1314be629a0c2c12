import { backoff } from '../util/backoff';
import { injectClock } from './inject-clock';
import { listen } from './listen';

const FIRST_PROBE_MS = 5000;

export interface ConnectivityEvents {
  online(): void;
  offline?(): void;
  /** It is time to send one entry although the browser seems offline. `count` rises from 0. */
  probe(count: number): void;
}

/**
 * Whether sending is worth trying. A browser can say that it is offline while the server is
 * reachable, so this asks for an attempt now and then. Needs an injection context.
 */
export class Connectivity {
  isOffline = !navigator.onLine;
  readonly #clock = injectClock();
  #probes = 0;
  #stopTimer: (() => void) | undefined;

  constructor(private readonly events: ConnectivityEvents) {
    listen(window, 'offline', () => {
      this.isOffline = true;
      this.events.offline?.();
    });
    listen(window, 'online', () => this.#goOnline());
  }

  /** A server has answered, whatever the browser says. */
  noteAnswer(): void {
    if (this.isOffline) this.#goOnline();
  }

  /** An entry waits for the network. */
  scheduleProbe(): void {
    const probe = (): void => {
      const count = this.#probes;
      this.#probes++;
      this.#stopTimer = undefined;
      this.events.probe(count);
    };
    this.#stopTimer ??= this.#clock.setTimer(probe, backoff(this.#probes + 1, FIRST_PROBE_MS));
  }

  stopProbing(): void {
    this.#stopTimer?.();
    this.#stopTimer = undefined;
    this.#probes = 0;
  }

  #goOnline(): void {
    this.isOffline = false;
    this.stopProbing();
    this.events.online();
  }
}
