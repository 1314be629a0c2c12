import type { Flight } from '../feedback/endpoint';

const MOST_FLIGHTS = 2000;

/** The requests that one server has accepted since its backlog began. */
export class History {
  /** In the order of their answers. */
  readonly flights: Flight[] = [];

  /** Without a backlog, the app decides when requests go, which says nothing of the server. */
  onAccepted(flight: Flight, hasBacklog: boolean): void {
    if (!hasBacklog) return this.clear();
    this.flights.push(flight);
    if (this.flights.length > MOST_FLIGHTS) this.flights.splice(0, MOST_FLIGHTS / 2);
  }

  clear(): void {
    if (this.flights.length) this.flights.length = 0;
  }
}
