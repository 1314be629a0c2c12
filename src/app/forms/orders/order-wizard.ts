import {
  afterNextRender,
  ChangeDetectionStrategy,
  Component,
  computed,
  type ElementRef,
  inject,
  Injector,
  signal,
  viewChild,
} from '@angular/core';
import { form, FormField, max, min, pattern, required, validate } from '@angular/forms/signals';
import { injectSubmission, type OutboxEntry, XOutbox } from 'ngx-xqueue/forms';
import { type Order, orderOf, ORDERS_URL } from './order';
import { OrderList } from './order-list';

const STEPS = [
  { field: 'product', demand: 'Name a product.' },
  { field: 'quantity', demand: 'Give a whole number from 1 to 999.' },
  { field: 'city', demand: 'Name a city.' },
] as const;

/** Asks for an order step by step, and sends it whole, so that the server never has half of one. */
@Component({
  selector: 'app-order-wizard',
  imports: [FormField, OrderList],
  templateUrl: './order-wizard.html',
  changeDetection: ChangeDetectionStrategy.OnPush,
  host: { class: 'card' },
  styles: `
    form input:not([type='checkbox']) {
      width: 100%;
    }
    .problem {
      min-height: 1lh;
      margin: 0.5rem 0;
    }
  `,
})
export class OrderWizard {
  readonly #outbox = inject(XOutbox);
  readonly #injector = inject(Injector);
  readonly #order = signal(createOrder());
  readonly #send = injectSubmission((order: Order) => this.#store(order), { mode: 'drop' });
  private readonly heading = viewChild.required<ElementRef<HTMLElement>>('heading');

  protected readonly form = form(this.#order, (path) => {
    for (const text of [path.product, path.city]) {
      required(text);
      pattern(text, /\S/);
    }
    min(path.quantity, 1);
    max(path.quantity, 999);
    validate(path.quantity, ({ value }) => (Number.isInteger(value()) ? null : { kind: 'whole' }));
  });
  protected readonly step = signal(0);
  protected readonly isLastStep = computed(() => this.step() === STEPS.length - 1);
  protected readonly problem = signal('');
  /** The entry of the refused order that is being corrected. */
  protected readonly refusedId = signal<string | undefined>(undefined);

  protected next(event: Event): void {
    event.preventDefault();
    const { field, demand } = STEPS[this.step()];
    if (this.form[field]().invalid()) this.problem.set(demand);
    else if (this.isLastStep()) void this.#finish();
    else this.goTo(this.step() + 1);
  }

  protected goTo(step: number): void {
    this.step.set(step);
    this.problem.set('');
    const focus = (): void => this.form[STEPS[step].field]().focusBoundControl();
    afterNextRender(focus, { injector: this.#injector });
  }

  protected correct(entry: OutboxEntry): void {
    this.#order.set({ ...orderOf(entry)! });
    this.refusedId.set(entry.id);
    this.goTo(0);
  }

  async #finish(): Promise<void> {
    const outcome = await this.#send.submit(this.#order());
    if (outcome.status === 'failed') this.problem.set(`${outcome.error}`);
    if (outcome.status !== 'saved') return;
    this.#order.set(createOrder());
    this.step.set(0);
    this.problem.set('');
    this.heading().nativeElement.focus();
  }

  async #store(order: Order): Promise<void> {
    const request = { url: ORDERS_URL, body: order, meta: order };
    const refusedId = this.refusedId();
    if (refusedId === undefined) {
      await this.#outbox.send({ ...request, method: 'POST', lane: order.id });
      return;
    }
    const isAmended = await this.#outbox.amend(refusedId, request);
    this.refusedId.set(undefined);
    if (isAmended) return;
    this.#order.set({ ...order, id: crypto.randomUUID() });
    throw new Error('That order has left the outbox. Finish again to place this as a new one.');
  }
}

function createOrder(): Order {
  return { id: crypto.randomUUID(), product: '', quantity: 1, city: '' };
}
