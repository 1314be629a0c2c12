import {
  ChangeDetectionStrategy,
  Component,
  computed,
  effect,
  inject,
  signal,
  type WritableSignal,
} from '@angular/core';
import { FormsModule } from '@angular/forms';
import {
  AbortError,
  TimeoutError,
  XCancelableService,
  XPriorityQueueService,
  type XQueueRef,
  XQueueService,
  XSequentialQueueService,
  XTimeoutService,
} from 'ngx-xqueue';
import { Snippet } from '../shared/snippet';
import { Timeline } from '../shared/timeline';
import { Trace } from '../shared/trace';
import { fakeTask } from './fake-task';

interface Slider {
  readonly label: string;
  readonly value: WritableSignal<number>;
  readonly min: number;
  readonly max: number;
  readonly step: number;
}

function slider(label: string, value: number, min: number, max: number, step = 1): Slider {
  return { label, value: signal(value), min, max, step };
}

@Component({
  selector: 'app-playground-page',
  imports: [FormsModule, Snippet, Timeline],
  providers: [
    XQueueService,
    XPriorityQueueService,
    XSequentialQueueService,
    XCancelableService,
    XTimeoutService,
  ],
  changeDetection: ChangeDetectionStrategy.OnPush,
  templateUrl: './playground-page.html',
})
export class PlaygroundPage {
  readonly #timeouts = inject(XTimeoutService);
  readonly #queues: Record<string, XQueueRef> = {
    XQueueService: inject(XQueueService),
    XPriorityQueueService: inject(XPriorityQueueService),
    XSequentialQueueService: inject(XSequentialQueueService),
  };
  protected readonly cancelables = inject(XCancelableService);
  protected readonly services = Object.keys(this.#queues);
  protected readonly service = signal(this.services[0]);
  protected readonly queue = computed(() => this.#queues[this.service()]);
  protected readonly trace = signal(new Trace());
  protected readonly outcome = signal('');

  readonly #settings = {
    concurrency: slider('Concurrency', 4, 1, 100),
    rate: slider('Starts a second', 8, 1, 200),
    timeout: slider('Timeout in ms', 650, 100, 1000, 50),
    retries: slider('Retries', 1, 0, 5),
    failures: slider('Failures in %', 20, 0, 100, 5),
    deadline: slider('Batch deadline in s', 300, 1, 300),
  };
  protected readonly sliders = Object.values(this.#settings);
  protected readonly legend = [
    ['waiting', 'waiting'],
    ['running', 'running'],
    ['done', 'done'],
    ['retried', 'retried'],
    ['failed', 'failed'],
    ['canceled', 'canceled'],
    ['line', "the limit's windows"],
  ];
  protected readonly code = computed(() => {
    const { concurrency, rate, timeout, retries, deadline } = this.#settings;
    return `readonly tasks = inject(${this.service()});

this.tasks.queue.concurrency = ${concurrency.value()};
this.tasks.queue.rateLimit = { limit: ${rate.value()}, interval: 1000 };

const batch = this.cancelables.from(({ signal }) => {
  const options = { signal, priority, timeout: ${timeout.value()}, retry: { retries: ${retries.value()} } };
  return Promise.allSettled(work.map((task) => this.tasks.add(task, options)));
});
await this.timeouts.timeout(batch, { milliseconds: ${deadline.value() * 1000} });`;
  });

  constructor() {
    effect(() => {
      const { queue } = this.queue();
      const [concurrency, limit] = [
        this.#settings.concurrency.value(),
        this.#settings.rate.value(),
      ];
      queue.concurrency = concurrency;
      queue.rateLimit = { limit, interval: 1000 };
    });
  }

  protected async addBatch(count: number, priority = 0): Promise<void> {
    if (this.queue().isIdle()) this.trace.set(new Trace());
    this.outcome.set('');
    const batch = this.cancelables.from(({ signal }) =>
      Promise.all(Array.from({ length: count }, () => this.#add(signal, priority))),
    );
    try {
      await this.#timeouts.timeout(batch, { milliseconds: this.#settings.deadline.value() * 1000 });
      this.outcome.set(`A batch of ${count} has ended.`);
    } catch (error) {
      this.outcome.set(
        `A batch of ${count} ${error instanceof TimeoutError ? 'missed its deadline' : 'was canceled'}.`,
      );
    }
  }

  async #add(signal: AbortSignal, priority: number): Promise<void> {
    const { timeout, retries, failures } = this.#settings;
    const row = this.trace().addRow();
    const task = fakeTask(row, failures.value() / 100, retries.value());
    try {
      await this.queue().add(task, {
        signal,
        priority,
        timeout: timeout.value(),
        retry: { retries: retries.value() },
      });
      row.mark('done');
    } catch (error) {
      row.mark(error instanceof AbortError ? 'canceled' : 'failed');
    }
  }
}
