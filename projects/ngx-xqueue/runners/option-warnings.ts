import { warnOfUnusedOptions } from '../util/options/warn-of-unused-options';
import { warnOnce } from '../util/warn-once';

declare const process: { env: { NODE_ENV?: string } };

/** Names that mean something elsewhere, with what to do where they do not. */
const REMEDIES: Record<string, string> = {
  batchSize: 'It is an option of xMap and xAll. A batch of xBatched has "maxSize".',
  collect: 'It is an option of xMap.',
  buffer: 'It is an option of xStream and XBatch.',
  order: 'It is an option of xStream.',
  settled: 'It is an option of xStream. xMapSettled and xAllSettled give outcomes too.',
  wait: 'It is an option of XQueuer and xBatched. To space tasks, use "rateLimit".',
  maxWeight: 'It is an option of xBatched.',
  weigh: 'It is an option of xBatched.',
  throwOnTimeout: 'In a runner, a timeout is always a failure.',
  stopOnError: 'xMapSettled and xAllSettled go on after a failure.',
  backpressure: 'Use "buffer" of xStream.',
};

/**
 * For development: warns of each option that `runner` does not read, and that is misspelt or
 * belongs elsewhere. Bundlers drop the warnings only if `NODE_ENV` is written out like this.
 */
export function warnOfRunOptions(options: object, accepted: string[], runner: string): void {
  try {
    if (process.env.NODE_ENV !== 'production') warnOfOptions(options, accepted, runner);
  } catch {
    warnOfOptions(options, accepted, runner);
  }
}

/** For development: warns of each of the `changes` that a queuer's `configure` cannot make. */
export function warnOfFixedOptions(changes: object, current: object): void {
  try {
    if (process.env.NODE_ENV !== 'production') warnOfChanges(changes, current);
  } catch {
    warnOfChanges(changes, current);
  }
}

/** For development: warns that a task's result is an Observable, which has therefore not run. */
export function warnOfObservable(): void {
  try {
    if (process.env.NODE_ENV !== 'production') warnOfUnsubscribed();
  } catch {
    warnOfUnsubscribed();
  }
}

function warnOfUnsubscribed(): void {
  warnOnce(
    "a runner's async function gave an Observable, which nothing has subscribed to, so no request was " +
      'sent. Return it without async, or await firstValueFrom() of it.',
  );
}

function warnOfChanges(changes: object, current: object): void {
  for (const name of ['queue', 'clock', 'autoStart', 'perLane', 'reserve']) {
    const value: unknown = Reflect.get(changes, name);
    if (value === undefined || value === Reflect.get(current, name)) continue;
    warnOnce(
      `the option "${name}" has no effect in XQueuer.configure. Give it to the constructor.`,
    );
  }
}

function warnOfOptions(options: object, accepted: string[], runner: string): void {
  const misplaced = Object.keys(REMEDIES).filter(
    (name) => name in options && !accepted.includes(name),
  );
  for (const name of misplaced) {
    warnOnce(`the option "${name}" has no effect in ${runner}. ${REMEDIES[name]}`);
  }
  // Each task of an XBatch may have a lane of its own.
  if ('perLane' in options && !('lane' in options) && runner !== 'XBatch') {
    warnOnce(`the option "perLane" has no effect in ${runner}. Set "lane" too.`);
  }
  if ('weigh' in options && !('maxWeight' in options) && accepted.includes('weigh')) {
    warnOnce(`the option "weigh" has no effect in ${runner}. Set "maxWeight" too.`);
  }
  const others = Object.entries(options).filter(([name]) => !misplaced.includes(name));
  // The queue itself looks at the fields of `rateLimit`, `retry` and the like.
  warnOfUnusedOptions(Object.fromEntries(others), accepted, runner, {});
}
