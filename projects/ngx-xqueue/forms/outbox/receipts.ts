import type { Clock } from '../../util/clock';
import type { OutboxDelivery } from './types';

/** How long to wait for another tab to say what became of an entry that is gone. */
const OUTCOME_TIMEOUT_MS = 5000;

interface OpenReceipt {
  readonly delivered: Promise<OutboxDelivery>;
  readonly resolve: (delivery: OutboxDelivery | Promise<OutboxDelivery>) => void;
}

/** The `delivered` promises that this tab has given out, by entry id. */
export class Receipts {
  readonly #open = new Map<string, OpenReceipt>();

  constructor(private readonly clock: Clock) {}

  has(id: string): boolean {
    return this.#open.has(id);
  }

  /** The entry's `delivered`. */
  open(id: string): Promise<OutboxDelivery> {
    const existing = this.#open.get(id);
    if (existing) return existing.delivered;
    let resolve!: OpenReceipt['resolve'];
    const delivered = new Promise<OutboxDelivery>((settle) => (resolve = settle));
    this.#open.set(id, { delivered, resolve });
    return delivered;
  }

  settle(id: string, delivery: OutboxDelivery | Promise<OutboxDelivery>): void {
    this.#open.get(id)?.resolve(delivery);
    this.#open.delete(id);
  }

  settleAll(delivery: OutboxDelivery): void {
    for (const id of this.#open.keys()) this.settle(id, delivery);
  }

  /** Gives an entry the outcome of the one that has replaced it. */
  follow(id: string, replacementId: string): void {
    this.settle(id, this.open(replacementId));
  }

  /** For an entry that is gone: settles it as `unknown`, unless its outcome comes soon. */
  expectOutcome(id: string): void {
    if (!this.has(id)) return;
    this.clock.setTimer(() => this.settle(id, { status: 'unknown' }), OUTCOME_TIMEOUT_MS);
  }
}
