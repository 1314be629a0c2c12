import type { LimitContext } from '../../queue/port/limit';
import type { QueueState } from '../../queue/port/queue-port';
import { Endpoint } from './endpoint';
import { Server } from './server';

/** Where a request goes. */
export interface Destination {
  readonly server: Server;
  endpoint: Endpoint;
}

/** Past this many, the oldest half of the endpoints is forgotten, unless they are in use. */
const MOST_ENDPOINTS = 1000;

/** No page uses more of one server's endpoints at once. More are one endpoint, with names for ids. */
const MOST_OPEN_ENDPOINTS = 50;

/** The servers and endpoints that one queue has sent requests to. */
export class Destinations {
  /** By origin, and by account where that has a server to itself. */
  readonly servers = new Map<string, Server>();
  /** Oldest first, each with its server's key. */
  readonly #endpoints = new Map<Endpoint, string>();
  /** For each server and each number of segments, the last new endpoint's name. */
  readonly #lastNames = new WeakMap<Server, Map<number, string[]>>();
  readonly #limits: LimitContext;
  readonly #state: QueueState;
  #sweepAt = MOST_ENDPOINTS;
  #keptWhenIdle = 0;

  constructor(limits: LimitContext, state: QueueState) {
    this.#limits = limits;
    this.#state = state;
  }

  /** `key` names the server. With `mayFold`, the endpoint may be taken for one of many alike. */
  find(key: string, origin: string, name: string, mayFold: boolean, now: number): Destination {
    if (this.#endpoints.size >= this.#sweepAt) this.#forgetOld(now);
    const server = this.servers.get(key) ?? new Server(origin, this.#limits, this.#state);
    const isCrowded = server.openEndpoints >= MOST_OPEN_ENDPOINTS && !server.endpoints.has(name);
    const ownName = mayFold && isCrowded ? this.#fold(server, name) : name;
    let endpoint = server.endpoints.get(ownName);
    if (!endpoint) {
      endpoint = new Endpoint(ownName);
      server.endpoints.set(ownName, endpoint);
      this.servers.set(key, server);
      this.#endpoints.set(endpoint, key);
    }
    return { server, endpoint };
  }

  /** Another endpoint of the same server. */
  beside({ server, endpoint }: Destination, name: string, now: number): Endpoint {
    return this.find(this.#endpoints.get(endpoint) ?? server.origin, server.origin, name, true, now)
      .endpoint;
  }

  /** The last request has ended. A burst to many endpoints or origins is let go. */
  onIdle(now: number): void {
    if (this.#endpoints.size <= this.#keptWhenIdle + MOST_ENDPOINTS) return;
    this.#forgetOld(now);
    this.#keptWhenIdle = this.#endpoints.size;
  }

  /** Puts `*` for each segment in which the name differs from the last new one of its length. */
  #fold(server: Server, name: string): string {
    const lastNames = this.#lastNames.get(server) ?? new Map<number, string[]>();
    const segments = name.split('/');
    const last = lastNames.get(segments.length) ?? segments;
    lastNames.set(segments.length, segments);
    this.#lastNames.set(server, lastNames);
    // The first segment is the method.
    return segments.map((segment, i) => (!i || segment === last[i] ? segment : '*')).join('/');
  }

  #forgetOld(now: number): void {
    for (const [endpoint, key] of this.#endpoints) {
      if (this.#endpoints.size <= MOST_ENDPOINTS / 2) break;
      const server = this.servers.get(key)!;
      const isLast = server.endpoints.size === 1;
      const isHeld = endpoint.hold.until > now || (isLast && server.hold.until > now);
      if (endpoint.traffic.open || isHeld) continue;
      this.#endpoints.delete(endpoint);
      server.endpoints.delete(endpoint.name);
      server.quotas.forget(endpoint);
      if (isLast) this.servers.delete(key);
    }
    this.#sweepAt = Math.max(MOST_ENDPOINTS, 2 * this.#endpoints.size);
  }
}
