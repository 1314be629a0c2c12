import {
  afterNextRender,
  ChangeDetectionStrategy,
  Component,
  computed,
  type ElementRef,
  inject,
  Injector,
  linkedSignal,
  signal,
  viewChild,
} from '@angular/core';
import {
  type FieldTree,
  form,
  FormField,
  max,
  min,
  pattern,
  required,
  validate,
} from '@angular/forms/signals';
import { injectRecord, injectSubmission, type OutboxEntry, XOutbox } from 'ngx-xqueue/forms';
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
  readonly #send = injectSubmission((order: Order) => this.#store(order), { mode: 'drop' });
  private readonly heading = viewChild.required<ElementRef<HTMLElement>>('heading');

  readonly #newOrder = createForm();
  /** What is never valid stays on the device, so a half-typed order outlasts a reload. */
  readonly #draft = injectRecord(this.#newOrder, {
    url: `${ORDERS_URL}/new`,
    isValid: () => false,
  });
  readonly #correction = createForm();
  readonly #refusedId = signal('');
  /** The entry of the refused order that is being corrected, while it is in the outbox. */
  protected readonly refused = computed(() =>
    this.#outbox.entries().find(({ id }) => id === this.#refusedId()),
  );
  protected readonly form = computed(() => (this.refused() ? this.#correction : this.#newOrder));
  protected readonly step = linkedSignal({ source: this.form, computation: () => 0 });
  protected readonly isLastStep = computed(() => this.step() === STEPS.length - 1);
  protected readonly problem = signal('');

  protected next(event: Event): void {
    event.preventDefault();
    const { field, demand } = STEPS[this.step()];
    if (this.form()[field]().invalid()) this.problem.set(demand);
    else if (this.isLastStep()) void this.#finish();
    else this.goTo(this.step() + 1);
  }

  protected goTo(step: number): void {
    this.step.set(step);
    this.problem.set('');
    const focus = (): void => this.form()[STEPS[step].field]().focusBoundControl();
    afterNextRender(focus, { injector: this.#injector });
  }

  protected correct(entry: OutboxEntry): void {
    const { product, quantity, city } = orderOf(entry)!;
    this.#correction().value.set({ product, quantity, city });
    this.#refusedId.set(entry.id);
    this.goTo(0);
  }

  async #finish(): Promise<void> {
    const refused = this.refused();
    const id = refused ? orderOf(refused)!.id : crypto.randomUUID();
    const outcome = await this.#send.submit({ id, ...this.form()().value() });
    if (outcome.status === 'failed') this.problem.set(`${outcome.error}`);
    if (outcome.status !== 'saved') return;
    if (!refused) void this.#draft.revert();
    this.#refusedId.set('');
    this.step.set(0);
    this.problem.set('');
    this.heading().nativeElement.focus();
  }

  async #store(order: Order): Promise<void> {
    const request = { url: ORDERS_URL, body: order, meta: order };
    const refused = this.refused();
    if (!refused) await this.#outbox.send({ ...request, method: 'POST', lane: order.id });
    else await this.#outbox.amend(refused.id, request);
  }
}

function createForm(): FieldTree<Omit<Order, 'id'>> {
  return form(signal({ product: '', quantity: 1, city: '' }), (path) => {
    for (const text of [path.product, path.city]) {
      required(text);
      pattern(text, /\S/);
    }
    min(path.quantity, 1);
    max(path.quantity, 999);
    validate(path.quantity, ({ value }) => (Number.isInteger(value()) ? null : { kind: 'whole' }));
  });
}
