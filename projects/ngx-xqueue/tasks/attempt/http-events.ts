/** Values of `HttpEventType`, since a task list needs no `@angular/common/http`. */
const SENT = 0;
const UPLOAD_PROGRESS = 1;
const DOWNLOAD_PROGRESS = 3;

interface PossibleEvent {
  readonly type?: unknown;
  readonly loaded?: unknown;
  readonly total?: unknown;
}

/**
 * Gives a function that reads progress from the values of one Observable, where they are HTTP
 * events. It follows the larger transfer, so a short answer does not set a finished upload back.
 */
export function followHttpProgress(report: (progress: number) => void): (value: unknown) => void {
  let largestTotal = 0;
  return (value) => {
    const { type, loaded, total } = (value ?? {}) as PossibleEvent;
    // An interceptor is sending the request again.
    if (type === SENT && largestTotal) {
      largestTotal = 0;
      report(0);
    }
    if (!isTransferEvent(value) || typeof total !== 'number') return;
    if (!total || total < largestTotal) return;
    largestTotal = total;
    report((loaded as number) / total);
  };
}

/** Whether the value says that bytes have moved, with a known total or without. */
export function isTransferEvent(value: unknown): boolean {
  const { type, loaded } = (value ?? {}) as PossibleEvent;
  return (type === UPLOAD_PROGRESS || type === DOWNLOAD_PROGRESS) && typeof loaded === 'number';
}
