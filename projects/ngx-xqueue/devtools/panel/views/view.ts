import type { SpanState } from '../../timeline/timeline-row';

/** What the panel shows beside its sidebar. */
export interface View {
  readonly element: HTMLElement;
  /** Reads the current state, and shows it. */
  refresh(): void;
}

/** An entry of the sidebar. */
export interface Tab {
  /** The same for as long as its subject lives. */
  readonly key: unknown;
  readonly title: string;
  readonly status: string;
  readonly tone: SpanState | undefined;
  /** How many of its tasks or entries wait. */
  readonly backlog?: number;
  createView(): View;
}

/** A sentence, and the color that goes with it. */
export interface Statement {
  readonly text: string;
  readonly tone?: SpanState;
}
