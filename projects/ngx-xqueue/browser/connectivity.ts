import { Listeners } from '../util/listeners';
import { listenTo } from './listen-to';

/** Whether the browser says that the device is offline. It may be wrong. */
export function isOffline(): boolean {
  return globalThis.navigator?.onLine === false;
}

/** Whether the device is online, by the browser's word and by the answers that come all the same. */
export class Connectivity {
  isOffline: boolean;
  readonly #online = new Listeners();
  readonly #offline = new Listeners();
  readonly #stops: (() => void)[];

  constructor(window: Window | null) {
    this.isOffline = isOffline();
    this.#stops = [
      listenTo(window, 'online', () => this.#set(false)),
      listenTo(window, 'offline', () => this.#set(true)),
    ];
  }

  /** Returns a function that stops listening. */
  onOnline(listener: () => unknown): () => void {
    return this.#online.add(listener);
  }

  /** Returns a function that stops listening. */
  onOffline(listener: () => unknown): () => void {
    return this.#offline.add(listener);
  }

  /** A server has answered, whatever the browser says. */
  noteAnswer(): void {
    if (this.isOffline) this.#set(false);
  }

  destroy(): void {
    for (const stop of this.#stops) stop();
  }

  #set(isOffline: boolean): void {
    this.isOffline = isOffline;
    (isOffline ? this.#offline : this.#online).tell();
  }
}
