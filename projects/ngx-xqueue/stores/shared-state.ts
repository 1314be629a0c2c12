import { createUsage, type Spending, type Usage } from '../queue/limits/usage';

export const VERSION = 1;

/** A grant whose window has not begun. */
export interface Flight {
  id: string;
  cost: number;
  landsAt: number;
  isUsed: boolean;
  /** A correction of its cost may follow, so its spending keeps its id. */
  isEstimate?: boolean;
}

/**
 * Stored by released versions, which may share it with this one: a field can be added only if they
 * keep the limit without reading it. Any other change needs a new `VERSION` and a migration.
 */
export interface SharedState extends Usage {
  version: number;
  /** The store's time when the state was made. It tells a client that the old one was lost. */
  createdAt?: number;
  /** The time of the last exchange. Times are the store's clock plus `offset`, and never go back. */
  now: number;
  offset: number;
  /** When all that is recorded is over. It also ends any stall that damaged values could cause. */
  expiresAt: number;
  span: number;
  heldUntil: number;
  /** One entry for each start, which is how requests are counted. */
  log: (Spending & { id?: string })[];
  flights: Flight[];
  /** Waiting clients, first come first. */
  line: { client: string; cost: number; dueAt: number; isBackground?: boolean }[];
}

export function createState(time: number): SharedState {
  return {
    version: VERSION,
    now: 0,
    offset: -time,
    expiresAt: 0,
    span: 0,
    line: [],
    ...nothingSpent(),
  };
}

export function nothingSpent(): Usage & Pick<SharedState, 'flights' | 'heldUntil'> {
  return { ...createUsage(), flights: [], heldUntil: 0 };
}
