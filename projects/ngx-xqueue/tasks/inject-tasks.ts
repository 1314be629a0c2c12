import {
  assertInInjectionContext,
  DestroyRef,
  EnvironmentInjector,
  inject,
  Injector,
  runInInjectionContext,
} from '@angular/core';
import { injectQueue } from '../angular/queues/inject-queue';
import { XQueueRef } from '../angular/queues/queue-ref';
import { trackUnsavedWork } from '../angular/unsaved-work';
import type { QueueConfiguration } from '../queue/queue-options';
import { check, invalid } from '../util/options/check';
import { checkOptions } from '../util/options/check-options';
import { rules } from '../util/options/rules';
import { QueuedTaskList } from './queued-task-list';
import type { TaskList, TaskListAddOptions } from './task-list';
import type { TaskResult, TaskWorker, WorkerWithDefaults } from './task-worker';

/** Where a list's tasks run, and the options that they all get. */
export interface InjectTasksOptions<Input = unknown>
  extends
    Omit<QueueConfiguration, 'throwOnTimeout'>,
    Pick<TaskListAddOptions, 'priority' | 'cost' | 'lane'> {
  /**
   * A name given to `withQueue`, or the result of `injectQueue`. That queue's limits then apply,
   * so none may be given here. Default: a queue of the list's own, with these options.
   */
  queue?: string | XQueueRef;
  /**
   * Whether tasks wait while the network is down. One that it cuts off fails, unless `retry` says
   * that it is safe to repeat. Time offline then uses up no retries. Default: `true` for the
   * workers of `tusUpload` and `s3Upload`, and else `false`.
   */
  needsNetwork?: boolean;
  /**
   * An attempt whose progress stands still for this many milliseconds fails with `TimeoutError`:
   * above 0. Default: `Infinity`.
   */
  stallTimeout?: number;
  /**
   * Whether the page asks before it closes on unfinished tasks, and `unsavedWorkGuard` about those that
   * would be canceled. Default: `true`.
   */
  guard?: boolean;
  /** Cancels the tasks when the component is destroyed. Default: `false`, and they go on. */
  cancelOnDestroy?: boolean;
  /**
   * A task's part in `totals()`: a finite number from 0. With anything else, that task fails with a
   * `TypeError`. Default: a Blob's size, or else 1.
   */
  weigh?(input: Input): number;
  /** For calls outside an injection context. */
  injector?: Injector;
}

/**
 * A list of tasks that `worker` does, one for each input, with each task's status, progress and
 * place in line as signals. The tasks go on when the component is destroyed, and are canceled when the
 * user changes.
 *
 * Throws for a bad option or an unknown queue, and outside an injection context.
 *
 * @example
 * const uploads = injectTasks(
 *   (file: File) => http.post('/files', file, { observe: 'events', reportProgress: true }),
 *   { concurrency: 3 },
 * );
 * const task = uploads.add(new File(['Hello'], 'hello.txt'));
 * const percent = computed(() => Math.round(task.progress() * 100));
 */
export function injectTasks<Input, Value>(
  worker: TaskWorker<Input, Value>,
  options: InjectTasksOptions<NoInfer<Input>> = {},
): TaskList<Input, TaskResult<Value>> {
  check('worker', worker, rules.function);
  const { injector, queue, ...rest } = check('options', options, rules.object);
  if (injector)
    return runInInjectionContext(injector, () => injectTasks(worker, { ...rest, queue }));
  assertInInjectionContext(injectTasks);

  const own = (worker as WorkerWithDefaults).ɵdefaults;
  const {
    needsNetwork = own?.needsNetwork,
    stallTimeout,
    guard,
    weigh,
    cancelOnDestroy,
    ...others
  } = rest;
  const { priority, cost, lane, timeout, maxWait, transit, retry, ...limits } = others;
  const defaults = checkOptions({ priority, cost, lane, timeout, maxWait, transit, retry });
  const settings = checkOptions(
    { needsNetwork, stallTimeout, guard, weigh, cancelOnDestroy },
    {
      needsNetwork: rules.boolean,
      stallTimeout: rules.positive,
      guard: rules.boolean,
      weigh: rules.function,
      cancelOnDestroy: rules.boolean,
    },
  );
  const ownsQueue = queue === undefined;
  return keepAlive(
    settings,
    () =>
      new QueuedTaskList(chooseQueue(queue, limits), {
        ...settings,
        worker,
        defaults,
        ownsQueue,
        workerRetry: own?.retry,
      }),
  );
}

/** Makes the list in an injector of its own, which outlasts a component while tasks go on. */
function keepAlive<Input, Result>(
  { guard, cancelOnDestroy }: Pick<InjectTasksOptions, 'guard' | 'cancelOnDestroy'>,
  create: () => QueuedTaskList<Input, Result>,
): TaskList<Input, Result> {
  const [caller, environment] = [inject(Injector), inject(EnvironmentInjector)];
  const injector = Injector.create({ providers: [], parent: caller });
  const list = runInInjectionContext(injector, create);
  const life = injector.get(DestroyRef);
  const end = (): void => void (life.destroyed || injector.destroy());
  const stopWatching = environment.get(DestroyRef).onDestroy(end);
  life.onDestroy(() => environment.destroyed || stopWatching());
  if (caller === environment) return list;
  const setTracked = trackUnsavedWork({
    isUnsaved: () => guard !== false && list.hasWork(!cancelOnDestroy),
  });
  inject(DestroyRef).onDestroy(() => {
    setTracked(false);
    if (cancelOnDestroy) end();
    else list.goOnAlone(end);
  });
  return list;
}

function chooseQueue(queue: InjectTasksOptions['queue'], limits: QueueConfiguration): XQueueRef {
  if (queue === undefined) return injectQueue(limits);
  for (const [name, value] of Object.entries(limits)) {
    if (value !== undefined) throw invalid(name, 'left out when queue is given', value);
  }
  if (typeof queue === 'string') return injectQueue(queue);
  if (queue instanceof XQueueRef) return queue;
  throw invalid('queue', 'a name or the result of injectQueue', queue);
}
