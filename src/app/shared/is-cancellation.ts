/** Whether someone called the work off, on the page or in the devtools. That is no failure. */
export function isCancellation(error: unknown): boolean {
  return error instanceof Error && ['CancelError', 'AbortError'].includes(error.name);
}
