import { HttpClient } from '@angular/common/http';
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

@Component({
  selector: 'app-throttling-page',
  imports: [FormsModule, Snippet, Timeline],
  changeDetection: ChangeDetectionStrategy.OnPush,
  templateUrl: './throttling-page.html',
})
export class ThrottlingPage {
  readonly #http = inject(HttpClient);
  protected readonly count = signal(100);
  protected readonly jitter = signal(60);
  protected readonly isShared = signal(false);
  protected readonly bursts = signal([new Burst(), new Burst()]);
  protected readonly isBusy = computed(() => this.bursts().some((burst) => burst.open()));
  protected readonly legend = [
    ['waiting', 'waiting'],
    ['running', 'sent'],
    ['done', 'answered'],
    ['refused', 'refused'],
    ['line', "the limit's windows"],
  ];
  protected readonly code = computed(
    () => `provideHttpClient(withInterceptors([xQueueInterceptor])),
provideXQueue(
  withQueue('api', { concurrency: 6, rateLimit: { limit: 20, interval: 1000 }${this.isShared() ? ', store: tabStore()' : ''} }),
  withHttpRoutes([{ match: '/api', queue: 'api' }]),
),`,
  );

  constructor() {
    inject(DestroyRef).onDestroy(() =>
      this.bursts().forEach((burst) => burst.requests.unsubscribe()),
    );
  }

  protected send(): void {
    if (this.isBusy()) return;
    const [plain, queued] = [new Burst(), new Burst()];
    const queue = this.isShared() ? 'shared' : 'api';
    this.bursts.set([plain, queued]);
    for (let i = 0; i < this.count(); i++) {
      const path = `${i}?jitter=${this.jitter()}`;
      queued.send(this.#http, `/api/queued/${path}`, (context) =>
        xQueueContext({ queue }, context),
      );
      plain.send(this.#http, `/api/plain/${path}`);
    }
  }
}
