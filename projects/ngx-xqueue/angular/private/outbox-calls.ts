let calls = 0;

/** `XOutbox.send` calls this first. */
export function noteOutboxCall(): void {
  calls++;
}

/** A submission compares this before and after its action, to see if the value went to the outbox. */
export function countOutboxCalls(): number {
  return calls;
}
