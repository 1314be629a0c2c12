declare const process: { getBuiltinModule?(name: string): unknown } | undefined;

/** Taken before a spec can install fake timers. */
const realSetTimeout = setTimeout;

/** Lets every promise callback run, by a means that fake timers leave alone and browsers never delay. */
export function nextMacrotask(): Promise<void> {
  const Channel = findMessageChannel();
  if (!Channel) return new Promise((resolve) => realSetTimeout(resolve));
  return new Promise((resolve) => {
    const { port1, port2 } = new Channel();
    port1.onmessage = () => {
      port1.close();
      resolve();
    };
    port2.postMessage(null);
  });
}

function findMessageChannel(): typeof MessageChannel | undefined {
  if (typeof MessageChannel !== 'undefined') return MessageChannel;
  // Jest's jsdom hides Node's global, but not its module.
  if (typeof process === 'undefined') return undefined;
  const threads = process.getBuiltinModule?.('node:worker_threads');
  return (threads as Partial<typeof globalThis> | undefined)?.MessageChannel;
}
