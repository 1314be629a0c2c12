/** Knows who is signed in. */
export interface UserSource {
  /** Gives a test of whether the user who is signed in now has given way to another. */
  watchUser(): () => boolean;
  /** Calls `listener` when such a test may have a new answer. Returns a function to stop. */
  onChange(listener: () => void): () => void;
}
