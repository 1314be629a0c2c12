import { type HttpEvent, HttpEventType } from '@angular/common/http';

/** A refusal is short and quick. A response that outgrows either bound is taken to be none. */
const MOST_BYTES = 16_384;
const LONGEST_HOLD = 1000;

/** Whether the event shows the caller part of a response, which a retry would have to take back. */
export function isPartOfResponse({ type }: HttpEvent<unknown>): boolean {
  return type === HttpEventType.ResponseHeader || type === HttpEventType.DownloadProgress;
}

/** The header and download events of an attempt that may yet be retried. */
export class HeldEvents {
  readonly events: HttpEvent<unknown>[] = [];

  /** With `isError`, the status shows that the attempt will fail, and its events wait for the end. */
  constructor(
    readonly isError: boolean,
    readonly since: number,
  ) {}

  /** Holds the event, and returns whether holding can go on. */
  add(event: HttpEvent<unknown>, now: number): boolean {
    this.events.push(event);
    const loaded = 'loaded' in event ? event.loaded : 0;
    return this.isError || (loaded <= MOST_BYTES && now - this.since <= LONGEST_HOLD);
  }
}
