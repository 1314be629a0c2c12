import type { OutboxEntry } from 'ngx-xqueue/forms';

export interface Order {
  readonly id: string;
  readonly product: string;
  readonly quantity: number;
  readonly city: string;
}

export interface PlacedOrder extends Order {
  readonly number: number;
}

export const ORDERS_URL = '/api/forms/orders';

/** The order that an entry of the outbox places, if it places one. */
export function orderOf({ url, meta }: OutboxEntry): Order | undefined {
  return url === ORDERS_URL ? (meta as Order) : undefined;
}

export function describeOrder({ product, quantity, city }: Order): string {
  return `${quantity} × ${product} to ${city}`;
}
