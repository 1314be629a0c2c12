import type { XTask } from 'ngx-xqueue';
import { map, tap, timer } from 'rxjs';
import type { Row } from '../shared/trace';

/** Work of 100 to 700 ms that fails this share of its attempts, and draws itself in `row`. */
export function fakeTask(row: Row, failureRate: number, retries: number): XTask<void> {
  return ({ attempt, signal }) => {
    const failed = (): void => {
      if (attempt > retries) return;
      row.mark('retried');
      row.begin('waiting');
    };
    row.begin('running');
    signal.addEventListener('abort', () => signal.reason?.name === 'TimeoutError' && failed());
    return timer(100 + Math.random() * 600).pipe(
      map(() => {
        if (Math.random() < failureRate) throw new Error('Bad luck');
      }),
      tap({ error: failed }),
    );
  };
}
