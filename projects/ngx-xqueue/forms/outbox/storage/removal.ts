import type { OutboxDelivery } from '../types';

/** How an entry left the outbox. */
export type Removal = OutboxDelivery | { readonly status: 'replaced'; readonly by: string };
