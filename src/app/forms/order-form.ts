import { ChangeDetectionStrategy, Component, inject, signal } from '@angular/core';
import { FormsModule } from '@angular/forms';
import { XOutbox } from 'ngx-xqueue/forms';

const STEPS = [
  { field: 'Product', example: 'Green tea' },
  { field: 'Quantity', example: '3' },
  { field: 'City', example: 'Lisbon' },
];

@Component({
  selector: 'app-order-form',
  imports: [FormsModule],
  changeDetection: ChangeDetectionStrategy.OnPush,
  host: { class: 'card' },
  template: `
    <h2>An order in three steps</h2>
    <form (submit)="next()">
      <label>
        Step {{ step() + 1 }} of 3: {{ steps[step()].field }}
        <input name="answer" required [(ngModel)]="answer" />
      </label>
      <button class="primary">{{ step() < 2 ? 'Next' : 'Finish' }}</button>
    </form>
    <p role="status">{{ problem() }}</p>
  `,
})
export class OrderForm {
  readonly #outbox = inject(XOutbox);
  protected readonly steps = STEPS;
  protected readonly step = signal(0);
  protected readonly answer = signal(STEPS[0].example);
  protected readonly problem = signal('');

  protected async next(): Promise<void> {
    const [step, answer] = [this.step(), this.answer()];
    this.problem.set(answer ? '' : 'Fill in this step first.');
    if (!answer) return;
    this.#show((step + 1) % STEPS.length);
    try {
      await this.#outbox.send({
        method: 'POST',
        url: '/api/forms/order',
        body: { [STEPS[step].field]: answer },
        lane: 'order',
        meta: `Order, step ${step + 1}: ${STEPS[step].field}`,
      });
    } catch (error) {
      this.#show(step, answer);
      this.problem.set(`${error}`);
    }
  }

  #show(step: number, answer = STEPS[step].example): void {
    this.step.set(step);
    this.answer.set(answer);
  }
}
