import type { TaskCounts } from '../task-list';
import type { TaskStatus } from '../task-ref';

/** All that the figures of a list depend on, of one task. */
export interface Standing {
  readonly status: TaskStatus;
  readonly weight: number;
  readonly progress: number;
}

/** A sum that is exactly 0 again once its terms have gone, whatever was rounded on the way. */
class Sum {
  terms = 0;
  value = 0;

  change(term: number, sign: 1 | -1): void {
    this.terms += sign;
    this.value = this.terms ? Math.max(0, this.value + sign * term) : 0;
  }
}

/** Running sums over the tasks of a list, so that a change costs the same at any length. */
export class Tally {
  readonly #weights: Record<TaskStatus, Sum> = {
    waiting: new Sum(),
    running: new Sum(),
    done: new Sum(),
    failed: new Sum(),
    canceled: new Sum(),
  };
  /** Of the unfinished tasks that have some. */
  readonly #partialWeight = new Sum();

  get counts(): TaskCounts {
    const { waiting, running, done, failed, canceled } = this.#weights;
    return {
      waiting: waiting.terms,
      running: running.terms,
      done: done.terms,
      failed: failed.terms,
      canceled: canceled.terms,
    };
  }

  /** As `TaskList.progress`. Tasks that weigh nothing, such as empty files, are counted. */
  get progress(): number {
    const { done, total } = this.weights;
    if (total) return done / total;
    const { waiting, running, done: ended, failed } = this.counts;
    return ended && ended / (ended + waiting + running + failed);
  }

  /** `left` is what the unfinished tasks have yet to do. */
  get weights(): { done: number; total: number; left: number } {
    const { waiting, running, done, failed } = this.#weights;
    const unfinished = waiting.value + running.value;
    const partial = Math.min(unfinished, this.#partialWeight.value);
    return {
      done: done.value + partial,
      total: done.value + unfinished + failed.value,
      left: unfinished - partial,
    };
  }

  /** Counts a task in, or with -1 out. */
  change({ status, weight, progress }: Standing, sign: 1 | -1): void {
    this.#weights[status].change(weight, sign);
    if (!progress || (status !== 'waiting' && status !== 'running')) return;
    this.#partialWeight.change(progress * weight, sign);
  }
}
