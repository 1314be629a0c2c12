/** Who waits for a request. */
export type RequestRole = 'foreground' | 'bulk' | 'background';

/** What is kept of a response. */
export interface TrackedAnswer {
  readonly status: number;
  readonly isRefusal: boolean;
  readonly retryAfter?: number;
  readonly quotas?: readonly { readonly remaining: number }[];
}

/** Follows one task or request for those who monitor it, from its caller's call over all attempts. */
export interface JobTrack {
  role: RequestRole | undefined;
  /** The current attempt's. */
  answer: TrackedAnswer | undefined;
  /** Runs an attempt in its caller's context. Only a track that has such a context has it. */
  readonly runAsCaller: (<T>(attempt: () => T) => T) | undefined;
}
