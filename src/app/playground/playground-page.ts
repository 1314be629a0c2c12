import {
  ChangeDetectionStrategy,
  Component,
  computed,
  effect,
  inject,
  linkedSignal,
  signal,
  untracked,
  type WritableSignal,
} from '@angular/core';
import { FormsModule } from '@angular/forms';
import {
  type QueueCounts,
  TimeoutError,
  XCancelableService,
  XPriorityQueueService,
  type XQueueRef,
  XQueueService,
  XSequentialQueueService,
  XTimeoutService,
} from 'ngx-xqueue';
import { isCancellation } from '../shared/is-cancellation';
import { PauseNotice } from '../shared/pause-notice';
import { Snippet } from '../shared/snippet';
import { Timeline } from '../shared/timeline';
import { Trace } from '../shared/trace';
import { fakeTask } from './fake-task';
import { playgroundCode } from './playground-code';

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
  imports: [FormsModule, PauseNotice, Snippet, Timeline],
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
  /** Each with the name that it has in the devtools. */
  readonly #services: Record<string, { queue: XQueueRef; name: string }> = {
    XQueueService: { queue: inject(XQueueService), name: 'default' },
    XPriorityQueueService: { queue: inject(XPriorityQueueService), name: 'priority' },
    XSequentialQueueService: { queue: inject(XSequentialQueueService), name: 'sequential' },
  };
  protected readonly cancelables = inject(XCancelableService);
  protected readonly services = Object.keys(this.#services);
  protected readonly service = signal(this.services[0]);
  protected readonly queue = computed(() => this.#services[this.service()].queue);
  protected readonly queueName = computed(() => this.#services[this.service()].name);
  protected readonly isSequential = computed(() => this.queueName() === 'sequential');

  /** The tasks since the queue was last idle, or was chosen, and its counts from before them. */
  protected readonly run = linkedSignal({
    source: this.queue,
    computation: () => untracked(() => this.#newRun()),
  });
  protected readonly outcome = linkedSignal({ source: this.queue, computation: () => '' });
  protected readonly counts = computed(() => {
    const [now, { before }] = [this.queue().counts(), this.run()];
    const since = (key: keyof QueueCounts): number => now[key] - before[key];
    return {
      added: since('added'),
      completed: since('completed'),
      retried: since('retried'),
      failed: since('failed'),
      canceled: since('canceled'),
    };
  });

  readonly #settings = {
    concurrency: slider('Concurrency', 4, 1, 100),
    rate: slider('Starts a second', 8, 1, 200),
    timeout: slider('Timeout in ms', 650, 50, 1000, 50),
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
    ['line', 'seconds'],
  ];
  protected readonly code = computed(() => playgroundCode(this.service(), this.isSequential()));

  constructor() {
    const { concurrency, rate, timeout } = this.#settings;
    effect(() => {
      const { queue } = this.queue();
      if (!this.isSequential()) queue.concurrency = concurrency.value();
      queue.rateLimit = { limit: rate.value(), interval: 1000 };
      queue.timeout = timeout.value();
    });
  }

  /** Why the slider can do nothing now, if so. */
  protected obstacleTo(slider: Slider): string {
    const { concurrency, deadline } = this.#settings;
    if (slider === concurrency && this.isSequential()) return 'always 1';
    return slider === deadline && !this.queue().isIdle() ? `${deadline.value()}, fixed` : '';
  }

  protected async addBatch(count: number, priority?: number): Promise<void> {
    const { deadline } = this.#settings;
    if (priority && this.isSequential()) return;
    if (this.queue().isIdle()) this.run.set(this.#newRun());
    this.outcome.set('');
    const batch = this.cancelables.from(({ signal }) => this.#addAll(count, signal, priority));
    try {
      await this.#timeouts.timeout(batch, { milliseconds: deadline.value() * 1000 });
      this.outcome.set(`A batch of ${count} has ended.`);
    } catch (error) {
      const how = error instanceof TimeoutError ? 'missed its deadline' : 'was canceled';
      this.outcome.set(`A batch of ${count} ${how}.`);
    }
  }

  /** The second click of a double click would undo the first. */
  protected togglePause({ detail: clicks }: MouseEvent): void {
    if (clicks > 1) return;
    if (this.queue().isPaused()) this.queue().start();
    else this.queue().pause();
  }

  #newRun(): { trace: Trace; before: QueueCounts } {
    return { trace: new Trace(), before: this.queue().counts() };
  }

  #addAll(count: number, signal: AbortSignal, priority?: number): Promise<unknown> {
    return Promise.all(Array.from({ length: count }, () => this.#add(signal, priority)));
  }

  async #add(signal: AbortSignal, priority?: number): Promise<void> {
    const { retries, failures } = this.#settings;
    const row = this.run().trace.addRow();
    const task = fakeTask(row, failures.value);
    const mayRetry = (_: unknown, attempt: number): boolean => {
      if (attempt > retries.value()) return false;
      row.mark('retried');
      row.begin('waiting');
      return true;
    };
    const retry = { retries: Infinity, when: mayRetry };
    try {
      await this.queue().add(task, { signal, priority, retry });
      row.mark('done');
    } catch (error) {
      row.mark(isCancellation(error) ? 'canceled' : 'failed');
    }
  }
}
