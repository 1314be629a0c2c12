// The app that frames.mjs builds and measures.
import { Component, computed, inject, InjectionToken } from '@angular/core';
import { bootstrapApplication } from '@angular/platform-browser';
import { injectQueue, injectTasks, provideXQueue, withQueue } from 'ngx-xqueue';
import { withDevtools } from 'ngx-xqueue/devtools/production';
import { interval, take, tap } from 'rxjs';

const ROWS_IN_VIEW = 50;
const STEPS = 10;
const SHOWS_LIST = new InjectionToken<boolean>('shows the list');

@Component({
  selector: 'app-root',
  template: `
    @if (showsList) {
      <progress [value]="list.progress()"></progress>
      @for (task of inView(); track task) {
        <div>
          Task {{ task.input }} <progress [value]="task.progress()"></progress> {{ task.status() }}
          {{ task.position() }} {{ task.startsIn() }}
        </div>
      }
    }
  `,
})
class App {
  protected readonly showsList = inject(SHOWS_LIST);
  readonly queue = injectQueue('work');
  readonly list = injectTasks(
    (_input: number, { setProgress }) =>
      interval(16).pipe(
        take(STEPS),
        tap((step) => setProgress(step / STEPS)),
      ),
    { queue: 'work' },
  );
  /** Its requests go to a real server. Each result is the time at which the task started. */
  readonly requests = injectTasks(
    async () => {
      const startedAt = performance.now();
      await fetch('/api');
      return startedAt;
    },
    { rateLimit: { limit: 5, interval: 1000 } },
  );
  /** Follows the running tasks, as someone who scrolls along would. */
  protected readonly inView = computed(() => {
    const first = this.queue.counts().completed;
    return this.list.tasks().slice(first, first + ROWS_IN_VIEW);
  });
}

async function start({ showsList = false, hasDevtools = false }): Promise<void> {
  // A bucket starts a task in nearly every frame, so every position changes in nearly every frame.
  const queue = withQueue('work', { rateLimit: { limit: 50, interval: 1000, burst: 1 } });
  const { components } = await bootstrapApplication(App, {
    providers: [
      { provide: SHOWS_LIST, useValue: showsList },
      provideXQueue(queue, ...(hasDevtools ? [withDevtools()] : [])),
    ],
  });
  Object.assign(globalThis, { app: components[0].instance });
}

Object.assign(globalThis, { start });
