/**
 * Keeps a frozen page from holding a transaction, which would leave every other tab waiting. Some
 * of a page's code, such as the handler of a response, still runs after its `freeze` event.
 */
export class Freezing {
  /** The transactions that still need this page in order to end. */
  readonly open = new Set<IDBTransaction>();
  /** Set while the page is frozen. */
  thawed: Promise<unknown> | undefined;

  constructor() {
    globalThis.document?.addEventListener('freeze', () => {
      this.thawed = new Promise((resolve) =>
        document.addEventListener('resume', resolve, { once: true }),
      ).then(() => (this.thawed = undefined));
      for (const transaction of this.open) transaction.abort();
      this.open.clear();
    });
  }
}
