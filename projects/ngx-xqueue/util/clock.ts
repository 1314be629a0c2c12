/** A source of time. Every wait in the library goes through one. */
export interface Clock {
  /** Milliseconds since any fixed moment. Never goes back. */
  now(): number;
  /** Calls `callback` once, after `milliseconds` or more. Returns a function that cancels it. */
  setTimer(callback: () => void, milliseconds: number): () => void;
}
