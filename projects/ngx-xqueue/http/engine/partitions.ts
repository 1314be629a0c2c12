import type { QueueBinding } from '../../angular/binding/queue-binding';
import { throttleOf } from '../../throttle/feedback/server-throttle';
import { check } from '../../util/options/check';
import { rules } from '../../util/options/rules';

interface Partitions {
  readonly queues: Map<string, QueueBinding>;
  /** The size at which spent queues are next looked for, which keeps that O(1) a request. */
  sweepAt: number;
}

const partitionsOf = new WeakMap<QueueBinding, Partitions>();

/** The queue for one key, with the options of `template`. */
export function partitionOf(template: QueueBinding, key: string): QueueBinding {
  check('partition()', key, rules.string);
  const partitions = partitionsOf.get(template) ?? { queues: new Map(), sweepAt: 0 };
  partitionsOf.set(template, partitions);
  const { queues } = partitions;
  if (!queues.has(key)) {
    if (queues.size >= partitions.sweepAt) {
      for (const [name, binding] of queues) {
        if (!canBeDropped(binding)) continue;
        queues.delete(name);
        binding.destroy();
      }
      partitions.sweepAt = queues.size * 2;
    }
    queues.set(key, template.fork(key));
  }
  return queues.get(key)!;
}

/** Whether the queue is idle, and has nothing left to remember. */
function canBeDropped({ queue, options }: QueueBinding): boolean {
  const { state, clock } = queue.ɵport;
  const { limits, lastEndAt, servers } = throttleOf(queue.ɵport);
  const window = Math.max(limits.longestWindow, options.interval ?? 0, 1000);
  const times = [...servers.values()].map((server) => server.knownUntil);
  const busyUntil = Math.max(limits.heldUntil, lastEndAt + window, ...times);
  return !state.size && !state.pending && busyUntil <= clock.now();
}
