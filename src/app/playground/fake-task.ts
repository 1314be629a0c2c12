import type { XTask } from 'ngx-xqueue';
import { map, timer } from 'rxjs';
import type { Row } from '../shared/trace';

/** Work of 100 to 700 ms that draws its attempts in `row`. Each fails by the chance that holds as it ends. */
export function fakeTask(row: Row, failurePercent: () => number): XTask<void> {
  return () => {
    row.begin('running');
    return timer(100 + Math.random() * 600).pipe(
      map(() => {
        if (Math.random() * 100 < failurePercent()) throw new Error('Bad luck');
      }),
    );
  };
}
