/** Lines of the page's own source, for this service. A test finds each of them there. */
export function playgroundCode(service: string, isSequential: boolean): string {
  const concurrency = isSequential ? '' : '\nqueue.concurrency = concurrency.value();';
  return `inject(${service})

// Whenever a slider moves. These also apply to the tasks that wait.${concurrency}
queue.rateLimit = { limit: rate.value(), interval: 1000 };
queue.timeout = timeout.value();

// Each task. Its retries are decided as it fails.
const retry = { retries: Infinity, when: mayRetry };
await this.queue().add(task, { signal, priority, retry });

// Each batch.
const batch = this.cancelables.from(({ signal }) => this.#addAll(count, signal, priority));
await this.#timeouts.timeout(batch, { milliseconds: deadline.value() * 1000 });`;
}
