import { type HttpEvent, HttpEventType } from '@angular/common/http';
import { Observable } from 'rxjs';
import { injectClock } from '../../../angular/inject-clock';
import { TimeoutError } from '../../../util/errors';
import { StallWatch } from '../../../util/stall-watch';

const ANSWER_MS = 60_000;
/** A slow mobile uplink, in bytes a millisecond. */
const SLOW_UPLINK = 10;
const LONGEST_FIRST_SILENCE_MS = 300_000;
/** An attempt that was cut off may only have been slow, so the next one gets this many times as long. */
const GROWTH = 3;

/**
 * For how long an attempt may show no sign of moving. A moving upload can be silent: `fetch` reports
 * no progress, and XHR counts what has only reached the network's buffers. `bytes` share the uplink.
 */
export function allowedSilence(bytes: number, cutOffs: number): number {
  const first = Math.min(ANSWER_MS + Math.ceil(bytes / SLOW_UPLINK), LONGEST_FIRST_SILENCE_MS);
  // No uplink is slower than a byte a millisecond.
  return Math.min(first * GROWTH ** cutOffs, Math.max(LONGEST_FIRST_SILENCE_MS, ANSWER_MS + bytes));
}

interface Upload {
  readonly size: number;
  /** Its own bytes, and those of every upload that has overlapped with it. */
  sharedBytes: number;
}

/** Ends the uploads that have stopped moving. Needs an injection context. */
export class UploadWatch {
  readonly #clock = injectClock();
  readonly #uploads = new Set<Upload>();

  /** `events`, which fail with `TimeoutError` after too long a silence. A wait in a queue is none. */
  watch<T>(
    events: Observable<HttpEvent<T>>,
    size: number,
    cutOffs: number,
  ): Observable<HttpEvent<T>> {
    return new Observable((subscriber) => {
      const upload: Upload = { size, sharedBytes: size };
      const watch = new StallWatch(
        this.#clock,
        () => allowedSilence(upload.sharedBytes, cutOffs),
        () => subscriber.error(new TimeoutError('ngx-xqueue: the upload has stopped moving')),
      );
      const next = (event: HttpEvent<T>): void => {
        watch.noteMove();
        if (event.type === HttpEventType.Sent) {
          this.#begin(upload);
          watch.start();
        }
        subscriber.next(event);
      };
      subscriber.add(() => {
        watch.stop();
        this.#uploads.delete(upload);
      });
      return events.subscribe({
        next,
        error: (error) => subscriber.error(error),
        complete: () => subscriber.complete(),
      });
    });
  }

  #begin(upload: Upload): void {
    this.#uploads.delete(upload);
    for (const other of this.#uploads) {
      other.sharedBytes += upload.size;
      upload.sharedBytes += other.size;
    }
    this.#uploads.add(upload);
  }
}
