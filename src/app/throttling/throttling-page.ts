import { HttpClient, type HttpContext } from '@angular/common/http';
import {
  ChangeDetectionStrategy,
  Component,
  computed,
  DestroyRef,
  inject,
  signal,
} from '@angular/core';
import { FormsModule } from '@angular/forms';
import { xQueueContext } from 'ngx-xqueue/http';
import { Snippet } from '../shared/snippet';
import { Timeline } from '../shared/timeline';
import { Burst } from './burst';
import { SERVER_KINDS } from './server-kinds';
import { ShopComparison } from './shop/shop-comparison';

@Component({
  selector: 'app-throttling-page',
  imports: [FormsModule, ShopComparison, Snippet, Timeline],
  changeDetection: ChangeDetectionStrategy.OnPush,
  templateUrl: './throttling-page.html',
})
export class ThrottlingPage {
  readonly #http = inject(HttpClient);
  protected readonly kinds = SERVER_KINDS;
  protected readonly kind = signal(SERVER_KINDS[0]);
  protected readonly isTold = computed(() => this.kind().name === 'told');
  protected readonly count = signal(100);
  protected readonly jitter = signal(60);
  protected readonly isShared = signal(false);
  protected readonly bursts = signal([new Burst(this.#http), new Burst(this.#http)]);
  protected readonly isBusy = computed(() => this.bursts().some((burst) => burst.open()));
  protected readonly hasBacklog = computed(() => this.bursts()[1].open() > 0);
  protected readonly legend = [
    ['waiting', 'waiting'],
    ['running', 'sent'],
    ['done', 'answered'],
    ['refused', 'refused'],
    ['line', 'seconds'],
  ];
  protected readonly code = computed(() => {
    const store = this.isShared() ? ', store: tabStore()' : '';
    const limits = `concurrency: 6, rateLimit: { limit: 20, interval: 1000 }${store}, `;
    return `provideHttpClient(withInterceptors([xQueueInterceptor])),
provideXQueue(
  withQueue('api', { ${this.isTold() ? limits : ''}reserve: { share: 0.1 } }),
  withHttpRoutes([{ match: '/api', queue: 'api'${this.isTold() ? '' : ', adaptive: true'} }]),
),

// The urgent request goes first, and may use the reserved tenth of the limit.
http.get(url, { context: xQueueContext({ priority: 1 }) });`;
  });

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
      for (const path of paths) queued.send(this.#url('/api', path), this.#context(0));
    });
    this.bursts.set([plain, new Burst(this.#http)]);
    for (const path of paths)
      plain.send(this.#url('/api/plain', path), xQueueContext({ bypass: true }));
  }

  protected sendUrgent(): void {
    if (!this.hasBacklog()) return;
    const [, queued] = this.bursts();
    queued.sendUrgent(this.#url('/api', `items/${this.count()}`), this.#context(1));
  }

  #url(base: string, path: string): string {
    return `${base}/${this.kind().name}/${path}?jitter=${this.jitter()}`;
  }

  #context(priority: number): HttpContext {
    const queue = this.isTold() && this.isShared() ? 'shared' : this.kind().name;
    return xQueueContext({ queue, priority });
  }
}
