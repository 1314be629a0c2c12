// A burst of 200 with a click in the middle, in an app that has only what `ng add` wrote.
import assert from 'node:assert/strict';
import express from 'express';
import { limitedApi } from '../../server/limited-api.mjs';
import { listen } from '../../server/listen.mjs';
import { complaintsOf, newContext } from '../support/browser.mjs';
import { until } from '../support/wait.mjs';

const LIMIT = 25;

/** Text that only the engine has: the `statusText` of a `RateLimitError`. */
const ENGINE = 'Too Many Requests';

export const burstComponent = (isStandalone) => `
import { HttpClient } from '@angular/common/http';
import { afterNextRender, Component, inject, signal } from '@angular/core';
${isStandalone ? "import { RouterOutlet } from '@angular/router';" : ''}

@Component({
  selector: 'app-root',
  ${isStandalone ? 'imports: [RouterOutlet]' : 'standalone: false'},
  template: \`
    @if (isLive()) {
      <button (click)="greet()">Greet</button>
      <button (click)="burst()">Import</button>
      <button (click)="search()">Search</button>
    }
    <h1>{{ greeting() }}</h1>
    <p>{{ succeeded() }} succeeded, {{ failed() }} failed</p>
    <output>{{ searched() }}</output>
    <router-outlet />
  \`,
})
export class App {
  private readonly http = inject(HttpClient);
  readonly isLive = signal(false);
  readonly greeting = signal('');
  readonly succeeded = signal(0);
  readonly failed = signal(0);
  readonly searched = signal('');

  constructor() {
    afterNextRender(() => this.isLive.set(true));
  }

  greet(): void {
    this.http.get<string>('/greeting').subscribe((text) => this.greeting.set(text));
  }

  burst(): void {
    for (let i = 0; i < 200; i++) {
      this.http.get('/api/rows/' + i).subscribe({
        next: () => this.succeeded.update((n) => n + 1),
        error: () => this.failed.update((n) => n + 1),
      });
    }
  }

  search(): void {
    const [before, startedAt] = [this.succeeded(), performance.now()];
    const report = (status: number) =>
      this.searched.set(JSON.stringify({ status, before, after: this.succeeded(), took: performance.now() - startedAt }));
    this.http.get('/api/search').subscribe({ next: () => report(200), error: ({ status }) => report(status) });
  }
}`;

/** Runs the app's last build of `burstComponent`. `headers` are the limiter's, as for `limitedApi`. */
export async function tryBurst(t, app, headers) {
  const { router, counts } = limitedApi({ limit: LIMIT, headers });
  const scripts = [];
  const site = express()
    .use(({ path }, _response, next) => {
      if (path.endsWith('.js')) scripts.push(app.read(`dist/app/browser${path}`));
      next();
    })
    .get('/greeting', (_request, response) => response.json('Hello'))
    .use('/api', router)
    .use(express.static(`${app.folder}/dist/app/browser`));
  const { url, close } = await listen(site);
  t.after(close);
  const page = await (await newContext(t)).newPage();
  const complaints = complaintsOf(page);
  const click = (name) => page.getByRole('button', { name }).click();
  const hasEngine = () => scripts.some((script) => script.includes(ENGINE));

  await page.goto(url);
  await click('Greet');
  await page.getByText('Hello').waitFor();
  await page.waitForLoadState('networkidle');
  assert.ok(!hasEngine(), 'The engine was fetched before the burst.');

  await click('Import');
  await until(() => counts.accepted >= 2 * LIMIT);
  await click('Search');
  const search = JSON.parse(await page.locator('output', { hasText: 'status' }).textContent());
  await page.getByText('200 succeeded, 0 failed').waitFor({ timeout: 90_000 });

  const overtaking = search.after - search.before;
  t.diagnostic(
    `The click took ${Math.round(search.took)} ms, and ${overtaking} of ${200 - search.before} open rows were answered meanwhile. ${counts.refused} refused.`,
  );
  assert.ok(hasEngine());
  assert.deepEqual([search.status, counts.accepted], [200, 201]);
  // It may wait for the next window, but not for the backlog.
  assert.ok(overtaking <= 2 * LIMIT && search.after < 200, JSON.stringify(search));
  // The browser itself logs each refusal.
  assert.deepEqual(
    complaints.filter((text) => !text.includes('status of 429')),
    [],
  );
}
