import { Router } from 'express';
import { idempotent } from './idempotent.mjs';
import { jitter } from './limited-api.mjs';

const LOG_LENGTH = 50;
export const USERS = ['Ann', 'Bob'];

/** The header stands in for an access token. */
export const userOf = (request) => USERS.find((user) => user === request.get('X-User')) ?? USERS[0];

/** The switches that make the forms' server misbehave, and its log of every write that reached it. */
export class Backstage {
  switches = {
    offline: false,
    slow: false,
    failing: false,
    losing: false,
    refusing: false,
    signedOut: false,
  };
  user = 'Ann';
  #log = [];
  /** Rises with each change, and from one start of the server to the next. */
  #revision = Date.now();

  /** Reads and sets the switches, and reads the log. No switch affects it. */
  router = Router()
    .get('/', (_request, response) => response.json(this.#state()))
    .patch('/', ({ body = {} }, response) => {
      for (const name of Object.keys(this.switches)) {
        if (typeof body[name] === 'boolean') this.switches[name] = body[name];
      }
      if (USERS.includes(body.user)) this.user = body.user;
      this.#revision++;
      response.json(this.#state());
    });

  /** What lies between the page and the API. */
  network = [
    (_request, response, next) => (this.switches.offline ? giveNoAnswer(response) : next()),
    jitter(() => (this.switches.slow ? [2000, 2000] : [30, 120])),
  ];

  /**
   * A route's handler, as the switches allow it. `handle` takes the request, and gives the answer's
   * `status`, `body`, `tag` and `isCacheable`, and the `outcome` for the log.
   */
  route(handle) {
    const handleOnce = idempotent(handle);
    return (request, response) => {
      const trouble = this.#trouble();
      const { result, isRepeat } = trouble ? { result: trouble } : handleOnce(request);
      const isWrite = request.method !== 'GET' && request.method !== 'HEAD';
      const isLost = isWrite && this.switches.losing;
      if (isWrite) {
        const outcome = isRepeat ? 'A repeat, not applied again' : result.outcome;
        this.record({
          request: `${userOf(request)}: ${request.method} ${request.originalUrl.replace(/^.*?\/forms\//, '')}`,
          status: result.status,
          outcome: isLost ? `${outcome} (answer lost)` : outcome,
          body: request.body,
        });
      }
      if (isLost) return giveNoAnswer(response);
      if (result.tag) response.set('ETag', result.tag);
      if (result.isCacheable)
        response.set({ 'Cache-Control': 'private, max-age=0', Vary: 'X-User' });
      response.status(result.status).json(result.body);
    };
  }

  /** Adds a line to the log. */
  record({ body, ...line }) {
    const number = (this.#log[0]?.number ?? 0) + 1;
    const text = JSON.stringify(body)?.slice(0, 200);
    this.#log = [{ number, ...line, text }, ...this.#log].slice(0, LOG_LENGTH);
    this.#revision++;
  }

  #trouble() {
    if (this.switches.failing) return problem(500, 'The server has a fault.');
    if (this.switches.signedOut) return problem(401, 'Nobody is signed in.');
    return undefined;
  }

  #state() {
    return { revision: this.#revision, user: this.user, switches: this.switches, log: this.#log };
  }
}

/** An answer that turns a request down, with a reason for the user. */
export function problem(status, reason) {
  return { status, body: { reason }, outcome: reason };
}

/** The proxy of `ng serve` would make a 500 of a dropped connection, so the page is told to see one. */
function giveNoAnswer(response) {
  response.status(502).set('X-No-Answer', 'true').end();
}
