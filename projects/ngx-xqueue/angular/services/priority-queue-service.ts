import { inject, Injectable } from '@angular/core';
import type { QueueAddOptions } from '../../queue/task/task';
import { invalid } from '../../util/options/check';
import { QueueBinding } from '../binding/queue-binding';
import { QUEUE_DEFAULTS } from '../binding/queue-defaults';
import { XQueueRef } from '../queues/queue-ref';

/** In numbers: 200, 100, 0, -100 and -200. */
export type PriorityLevel = 'critical' | 'high' | 'normal' | 'low' | 'background';

/** A task's options, where the priority may be a name. */
export interface PriorityAddOptions extends Omit<QueueAddOptions, 'priority'> {
  /** Higher runs first. An unknown name rejects with a `TypeError`. Default: `'normal'`. */
  priority?: PriorityLevel | number;
}

const LEVELS: Record<PriorityLevel, number> = {
  critical: 200,
  high: 100,
  normal: 0,
  low: -100,
  background: -200,
};

/** A queue with named priorities that runs one task at a time, unless `withDefaults` says more. */
@Injectable({ providedIn: 'root' })
export class XPriorityQueueService extends XQueueRef<PriorityAddOptions> {
  /** Angular calls it: get the service with `inject`. */
  constructor() {
    super(
      new QueueBinding({
        name: 'priority',
        concurrency: inject(QUEUE_DEFAULTS).concurrency ?? 1,
      }),
    );
  }

  /** Moves a task among those that wait. An unknown id does nothing; an unknown level throws. */
  override setPriority(id: string, priority: PriorityLevel | number): void {
    super.setPriority(id, toNumber(priority));
  }

  /** Not public. */
  override ɵoptions(options: PriorityAddOptions | undefined): QueueAddOptions | undefined {
    const level = options?.priority;
    if (typeof level !== 'string') return options as QueueAddOptions | undefined;
    return {
      ...options,
      // Read by the queue as it checks the options, so an unknown level rejects like any bad one.
      get priority(): number {
        return toNumber(level);
      },
    };
  }
}

function toNumber(priority: PriorityLevel | number): number {
  if (typeof priority !== 'string') return priority;
  if (Object.hasOwn(LEVELS, priority)) return LEVELS[priority];
  throw invalid('priority', `a number or one of "${Object.keys(LEVELS).join('", "')}"`, priority);
}
