let depth = 0;

/** Whether the code that runs now is a listener's, or the start of a task that a listener added. */
export function isListenersWork(): boolean {
  return depth > 0;
}

export function asListenersWork<T>(step: () => T): T {
  depth++;
  try {
    return step();
  } finally {
    depth--;
  }
}
