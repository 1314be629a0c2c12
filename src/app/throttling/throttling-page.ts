import { HttpClient, HttpContext } from '@angular/common/http';
import {
  ChangeDetectionStrategy,
  Component,
  computed,
  DestroyRef,
  inject,
  linkedSignal,
  signal,
} from '@angular/core';
import { FormsModule } from '@angular/forms';
import { injectQueue } from 'ngx-xqueue';
import { xQueueContext } from 'ngx-xqueue/auto';
import { PauseNotice } from '../shared/pause-notice';
import { Snippet } from '../shared/snippet';
import { Timeline } from '../shared/timeline';
import { Burst } from './burst';
import { SERVER_KINDS } from './server-kinds';
import { codeOf, QUEUE_NAMES } from './set-ups';
import { ShopComparison } from './shop/shop-comparison';

@Component({
  selector: 'app-throttling-page',
  imports: [FormsModule, PauseNotice, ShopComparison, Snippet, Timeline],
  changeDetection: ChangeDetectionStrategy.OnPush,
  templateUrl: './throttling-page.html',
})
export class ThrottlingPage {
  readonly #http = inject(HttpClient);
  readonly #queues = new Map(QUEUE_NAMES.map((name) => [name, injectQueue(name)]));
  protected readonly kinds = SERVER_KINDS;
  protected readonly kind = signal(SERVER_KINDS[0]);
  protected readonly isTold = computed(() => this.kind().name === 'told');
  protected readonly count = signal(100);
  protected readonly jitter = signal(60);
  protected readonly isShared = signal(false);
  protected readonly queueName = computed(() =>
    this.isTold() && this.isShared() ? 'shared' : this.kind().name,
  );
  protected readonly queue = computed(() => this.#queues.get(this.queueName())!);
  /** A new choice clears the results of the old one. */
  protected readonly bursts = linkedSignal({
    source: () => [this.queueName(), this.count(), this.jitter()],
    computation: () => [new Burst(this.#http), new Burst(this.#http)],
  });
  protected readonly isBusy = computed(() => this.bursts().some((burst) => burst.open()));
  protected readonly hasBacklog = computed(() => this.bursts()[1].open() > 0);
  protected readonly unroutedOutcome = signal('');
  protected readonly legend = [
    ['waiting', 'waiting'],
    ['running', 'sent'],
    ['done', 'answered'],
    ['refused', 'refused'],
    ['failed', 'failed otherwise'],
    ['canceled', 'canceled'],
    ['line', 'seconds'],
  ];
  protected readonly code = computed(
    () => `// The other interceptors only serve the demo: one of them draws the timelines.
provideHttpClient(withInterceptors([xQueueInterceptor, …])),
${codeOf(this.queueName())}

// The urgent request goes first, and may use the reserved tenth of the limit.
xQueueContext({ priority: 1 })`,
  );

  constructor() {
    inject(DestroyRef).onDestroy(() =>
      this.bursts().forEach((burst) => burst.requests.unsubscribe()),
    );
  }

  /** One side after the other: they would compete for the browser's six connections. */
  protected send(): void {
    if (this.isBusy()) return;
    const paths = Array.from({ length: this.count() }, (_, i) =>
      this.kind().name === 'stricter' && i % 10 === 0 ? `search/${i}` : `items/${i}`,
    );
    const plain = new Burst(this.#http, () => {
      const queued = new Burst(this.#http);
      this.bursts.set([plain, queued]);
      for (const path of paths) queued.send(this.#url('/api', path), new HttpContext());
    });
    this.bursts.set([plain, new Burst(this.#http)]);
    for (const path of paths)
      plain.send(this.#url('/api/plain', path), xQueueContext({ bypass: true }));
  }

  protected sendUrgent(): void {
    if (!this.hasBacklog()) return;
    const [, queued] = this.bursts();
    queued.sendUrgent(this.#url('/api', `items/${this.count()}`), xQueueContext({ priority: 1 }));
  }

  protected sendUnrouted(): void {
    this.unroutedOutcome.set('On its way.');
    this.#http.get('/api/counts').subscribe({
      next: () => this.unroutedOutcome.set('Answered. The devtools list it under “No route”.'),
      error: () => this.unroutedOutcome.set('Failed. The devtools list it under “No route”.'),
    });
  }

  #url(base: string, path: string): string {
    return `${base}/${this.queueName()}/${path}?jitter=${this.jitter()}`;
  }
}
