import { Listeners } from '../../../util/listeners';
import type { RecordNews } from '../records/record-channel';
import { type KnownId, LATEST_VERSION } from './format';
import type { ResponseCopy } from './response-copy';

/** What tabs tell each other. Every release ignores the types and fields that it does not know. */
export type TabMessage =
  | { readonly type: 'added' }
  | { readonly type: 'resumed'; readonly owner?: string | null }
  | { readonly type: 'updated'; readonly key: number }
  | RemovedMessage
  | { readonly type: 'id'; readonly known: KnownId }
  | { readonly type: 'record'; readonly laneKey: string; readonly news: RecordNews }
  // A tab that opens says `hello`, and the others answer `here`. Both say which format they read.
  | { readonly type: 'hello' | 'here'; readonly reads: number }
  // The entries that a tab has made, while it is open and as it goes.
  | { readonly type: 'holds' | 'left'; readonly ids: readonly string[] }
  // A tab that waits for a lane's lock sends `ping`, and the lock's holder answers `pong`.
  | { readonly type: 'ping' | 'pong'; readonly laneKey: string }
  // Without Web Locks: a lane has been given back, or taken over.
  | { readonly type: 'holder'; readonly laneKey: string };

export interface RemovedMessage {
  readonly type: 'removed';
  readonly key: number;
  readonly id: string;
  readonly status: 'delivered' | 'discarded' | 'unknown';
  readonly response?: ResponseCopy;
  /** The id of the entry that has taken this one's place. */
  readonly replacedBy?: string;
}

/** The BroadcastChannel between the tabs of one outbox. */
export class TabMessages {
  /** Whether another tab has been open beside this one. */
  hasPeers = false;
  readonly #listeners = new Listeners<[TabMessage]>();
  #channel: BroadcastChannel | undefined;

  /** Without a `name`, it has no other tabs. */
  constructor(private readonly name: string | undefined) {
    this.listen(({ type }) => {
      if (type === 'hello') this.broadcast({ type: 'here', reads: LATEST_VERSION });
      if (type === 'hello' || type === 'here') this.hasPeers = true;
    });
    this.open();
  }

  /** Returns a function that stops listening. */
  listen(listener: (message: TabMessage) => void): () => void {
    return this.#listeners.add(listener);
  }

  stopListening(): void {
    this.#listeners.clear();
  }

  /** Tells the other tabs. Throws for a message that cannot be cloned. */
  broadcast(message: TabMessage): void {
    this.#channel?.postMessage(message);
  }

  open(): void {
    if (this.#channel || this.name === undefined) return;
    this.#channel = new BroadcastChannel(this.name);
    this.#channel.onmessage = ({ data }) => this.#listeners.tell(Object(data));
    this.broadcast({ type: 'hello', reads: LATEST_VERSION });
  }

  close(): void {
    this.#channel?.close();
    this.#channel = undefined;
  }
}
