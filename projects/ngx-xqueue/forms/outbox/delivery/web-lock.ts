import { noop } from '../../../util/reporting';

/** Gives a lock back. */
export type Release = () => void;

/** Resolves once this tab holds the Web Lock. Calls `onStolen` if another tab takes it away. */
export function requestLock(
  name: string,
  options: LockOptions,
  onStolen: () => void = noop,
): Promise<Release> {
  return new Promise((resolve, reject) => {
    let isHeld = false;
    const hold = (): Promise<void> =>
      new Promise((release) => {
        isHeld = true;
        resolve(() => release());
      });
    navigator.locks.request(name, options, hold).catch((error: unknown) => {
      if (isHeld) onStolen();
      else reject(error);
    });
  });
}

/** The tab that holds the lock, or `'nobody'`. */
export async function holderOf(name: string): Promise<string> {
  const { held = [] } = await navigator.locks.query();
  return held.find((lock) => lock.name === name)?.clientId ?? 'nobody';
}
