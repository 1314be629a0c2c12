import { Amount, type Endpoint } from '../feedback/endpoint';

/** What a changing set of endpoints has in flight, kept so that reading it visits none of them. */
export class InFlightSum {
  readonly total = new Amount();
  /** What each endpoint that adds to the total had in flight when it was last counted. */
  readonly #parts = new Map<Endpoint, { cost: number; requests: number }>();

  /** The endpoint's traffic has changed, or whether it belongs to the set. */
  count(endpoint: Endpoint, belongs: boolean): void {
    const old = this.#parts.get(endpoint);
    if (old) this.total.add(-old.cost, -old.requests);
    const { cost, requests } = endpoint.traffic.inFlight;
    if (belongs && requests) {
      this.total.add(cost, requests);
      this.#parts.set(endpoint, { cost, requests });
    } else {
      this.#parts.delete(endpoint);
    }
  }

  /** Some endpoint has less in flight than it was counted with. */
  recount(): void {
    for (const endpoint of this.#parts.keys()) this.count(endpoint, true);
  }
}
