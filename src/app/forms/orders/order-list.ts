import { ChangeDetectionStrategy, Component, computed, inject, output } from '@angular/core';
import { type OutboxEntry, XOutbox } from 'ngx-xqueue/forms';
import { injectList } from '../server/inject-list';
import { reasonOf } from '../server/reason-of';
import { describeOrder, orderOf, ORDERS_URL, type PlacedOrder } from './order';

const CONFIRMATIONS_SHOWN = 3;

/** The orders that wait in the outbox, and the latest that the server has confirmed. */
@Component({
  selector: 'app-order-list',
  changeDetection: ChangeDetectionStrategy.OnPush,
  template: `
    <ul class="log" aria-label="Orders, newest first" aria-live="polite">
      @for (item of waiting(); track item.entry.id) {
        <li>
          {{ describeOrder(item.order) }}
          @if (item.entry.state === 'parked' && item.entry.error; as error) {
            <div class="problem">Refused. {{ reasonOf(error) }}</div>
            <button (click)="correct.emit(item.entry)">Correct</button>
          } @else {
            <div class="muted">Kept on this device until the server confirms it.</div>
          }
        </li>
      }
      @for (order of confirmed(); track order.number) {
        <li>
          {{ describeOrder(order) }}
          <div class="good">Confirmed as order {{ order.number }}.</div>
        </li>
      }
    </ul>
  `,
})
export class OrderList {
  /** The user wants to mend the order of this entry, which the server has refused. */
  readonly correct = output<OutboxEntry>();
  readonly #outbox = inject(XOutbox);
  readonly #list = injectList<PlacedOrder>(ORDERS_URL);
  readonly #placed = computed(() => this.#list().items ?? []);
  protected readonly describeOrder = describeOrder;
  protected readonly reasonOf = reasonOf;
  protected readonly confirmed = computed(() =>
    this.#placed().slice(-CONFIRMATIONS_SHOWN).reverse(),
  );

  /** An order whose answer was lost is still in the outbox, although the server lists it. */
  protected readonly waiting = computed(() =>
    this.#outbox
      .entries()
      .flatMap((entry) => {
        const order = orderOf(entry);
        return order && !this.#placed().some(({ id }) => id === order.id) ? { entry, order } : [];
      })
      .reverse(),
  );
}
