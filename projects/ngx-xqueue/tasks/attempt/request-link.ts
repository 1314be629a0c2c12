import type { Subscriber, Subscription } from 'rxjs';
import { type LinkedRequest, runAsTask, type TaskLink } from '../../angular/task-link';

/** What the requests of an attempt ask of their task. */
export interface LinkHost extends Pick<TaskLink, 'joinBatch'> {
  isPaused(): boolean;
  /** Called with whether any of them waits in the throttle. */
  onWait(isWaiting: boolean): void;
}

/** The requests of one attempt. In a pause, those that wait leave the throttle, so they hold up no other. */
export class RequestLink implements TaskLink {
  /** For each that waits or has been withdrawn: what brings it in line with the pause. */
  #waiting: Set<() => void> | undefined;

  constructor(private readonly host: LinkHost) {}

  joinBatch(kind: number): ReturnType<TaskLink['joinBatch']> {
    return this.host.joinBatch(kind);
  }

  follow<T>(request: LinkedRequest<T>, subscriber: Subscriber<T>): void {
    let subscription: Subscription;
    let isWithdrawn = false;
    const onWait = (isWaiting: boolean): void => {
      if (isWithdrawn) return;
      this.#setWaiting(review, isWaiting);
      if (isWaiting) queueMicrotask(review);
    };
    const start = (): void => {
      subscription = runAsTask(this, () =>
        request(onWait).subscribe({
          next: (value) => subscriber.next(value),
          error: (error) => subscriber.error(error),
          complete: () => subscriber.complete(),
        }),
      );
      subscriber.add(subscription);
    };
    const review = (): void => {
      if (!this.#waiting?.has(review) || isWithdrawn === this.host.isPaused()) return;
      isWithdrawn = !isWithdrawn;
      if (isWithdrawn) return subscription.unsubscribe();
      onWait(false);
      start();
    };
    start();
    subscriber.add(() => this.#setWaiting(review, false));
  }

  onPauseChange(): void {
    for (const review of [...(this.#waiting ?? [])]) review();
  }

  #setWaiting(review: () => void, isWaiting: boolean): void {
    if (!isWaiting && !this.#waiting?.has(review)) return;
    this.#waiting ??= new Set();
    if (isWaiting) this.#waiting.add(review);
    else this.#waiting.delete(review);
    this.host.onWait(this.#waiting.size > 0);
  }
}
