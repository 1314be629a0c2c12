// The files that the package tests put into a fresh app.

export const component = (isStandalone) => `
import { HttpClient } from '@angular/common/http';
import { Component, inject, signal } from '@angular/core';
import { injectQueue, injectTasks } from 'ngx-xqueue';
import { tusUpload } from 'ngx-xqueue/tus';

@Component({
  selector: 'app-root',
  standalone: ${isStandalone},
  template: \`
    <h1>{{ greeting() }}</h1>
    <button (click)="burst()">Send</button>
    <p>{{ answered() }} answered, {{ queue.size() }} waiting</p>
    <input #picker type="file" aria-label="File" (change)="uploads.addAll(picker.files)" />
    @for (task of uploads.tasks(); track task) {
      <p>Upload {{ task.status() }}</p>
    }
  \`,
})
export class App {
  private readonly http = inject(HttpClient);
  readonly queue = injectQueue('api');
  readonly uploads = injectTasks(tusUpload({ endpoint: '/files' }));
  readonly greeting = signal('');
  readonly answered = signal(0);

  constructor() {
    this.http.get<string>('/api/greeting').subscribe((text) => this.greeting.set(text));
  }

  burst(): void {
    for (let i = 0; i < 60; i++) this.http.get('/api/' + i).subscribe(() => this.answered.update((n) => n + 1));
  }
}`;

/** `timers` is the runner's object for fake timers, `vi` or `jest`. Karma has none. */
export const spec = (timers) => `
import { TestBed } from '@angular/core/testing';
import { injectQueue, provideXQueue, withQueue } from 'ngx-xqueue';
import { ManualClock, provideXQueueTesting } from 'ngx-xqueue/testing';

function addThree(...providers: unknown[]) {
  TestBed.configureTestingModule({ providers: [provideXQueue(withQueue('api', { rateLimit: { limit: 1, interval: 1000 } })), providers] });
  const queue = TestBed.runInInjectionContext(() => injectQueue('api'));
  queue.addAll([() => 1, () => 2, () => 3]);
  return queue;
}

describe('an app', () => {
  it('lifts the limits', () => {
    expect(addThree(provideXQueueTesting()).size()).toBe(0);
  });

  it('keeps them on a manual clock', async () => {
    const clock = new ManualClock();
    const queue = addThree(provideXQueueTesting({ clock, keepLimits: true }));
    await clock.advance(1000);
    expect(queue.size()).toBe(1);
  });
${
  timers
    ? `
  it('follows fake timers', async () => {
    ${timers}.useFakeTimers();
    const queue = addThree();
    await ${timers}.advanceTimersByTimeAsync(999);
    expect(queue.size()).toBe(2);
    await ${timers}.advanceTimersByTimeAsync(1);
    expect(queue.size()).toBe(1);
    ${timers}.useRealTimers();
  });

  it('moves a manual clock while the timers are fake', async () => {
    ${timers}.useFakeTimers();
    const clock = new ManualClock();
    const queue = addThree(provideXQueueTesting({ clock, keepLimits: true }));
    await clock.advance(2000);
    expect(queue.size()).toBe(0);
    ${timers}.useRealTimers();
  });`
    : ''
}
});`;

export const serverRoutes = `
import { RenderMode, ServerRoute } from '@angular/ssr';
export const serverRoutes: ServerRoute[] = [{ path: '**', renderMode: RenderMode.Server }];`;

/** Turns a config that `ng add` wrote into one with a queue, a route and the devtools. */
export const withRoutesSetUp = (config, queueOptions = '{}') =>
  config
    .replace(
      "import { autoThrottle } from 'ngx-xqueue/auto';",
      `import { provideXQueue, withOwner, withQueue } from 'ngx-xqueue';
import { withDevtools } from 'ngx-xqueue/devtools';
import { withHttpRoutes, xQueueInterceptor } from 'ngx-xqueue/http';`,
    )
    .replace(
      'autoThrottle()]))',
      `xQueueInterceptor])),
    provideXQueue(withQueue('api', ${queueOptions}), withHttpRoutes([{ queue: 'api', adaptive: true }]), withOwner(() => null), withDevtools())`,
    );

/** Adds tracing to a config of `withRoutesSetUp`. */
export const withTracingSetUp = (config) =>
  `import { withTracing } from 'ngx-xqueue/otel';\n${config.replace('withDevtools()', '$&, withTracing()')}`;
