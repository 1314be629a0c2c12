import { EventEmitter, once } from 'node:events';

const call = (fn, argument) => `(${fn})(${JSON.stringify(argument)})`;

/** One tab, driven through the agent in its page. */
export class Tab {
  #results = new EventEmitter();
  #commands = [];
  #poll;
  #lastId = 0;

  /** Resolves what `fn(argument)` gives in the page. Both have to be JSON data. */
  async evaluate(fn, argument) {
    const id = `${++this.#lastId}`;
    this.#send({ id, code: call(fn, argument) });
    const [{ value, error }] = await once(this.#results, id);
    if (error) throw new Error(error);
    return value;
  }

  /** Runs `fn(argument)` as the page's last command. It has to close the page or leave it. */
  runLast(fn, argument) {
    this.#send({ isLast: true, code: call(fn, argument) });
  }

  /** Resolves when the next page shows, with `isRestored` if it was in the back/forward cache. */
  async nextPage() {
    const [{ value }] = await once(this.#results, 'shown', { signal: AbortSignal.timeout(90_000) });
    return value;
  }

  /** Runs `fn(argument)`, which navigates, and waits for the next page. */
  navigate(fn, argument) {
    this.runLast(fn, argument);
    return this.nextPage();
  }

  reload() {
    return this.navigate(() => location.reload());
  }

  follow(href) {
    return this.navigate((href) => {
      document.body.appendChild(Object.assign(document.createElement('a'), { href })).click();
    }, href);
  }

  back() {
    return this.navigate(() => history.back());
  }

  close() {
    this.runLast(() => window.close());
  }

  /** For the control server: the agent has a result. */
  receive(result) {
    this.#results.emit(result.id, result);
  }

  /** For the control server: the agent waits for a command. */
  poll(response) {
    this.#poll = response;
    this.#flush();
  }

  #send(command) {
    this.#commands.push(command);
    this.#flush();
  }

  #flush() {
    if (!this.#poll || !this.#commands.length) return;
    this.#poll.json(this.#commands.shift());
    this.#poll = undefined;
  }
}
