export interface Address {
  /** As the app gave it. */
  readonly url: string;
  /** What that meant then. */
  readonly resolvedUrl: string;
}
