import assert from 'node:assert/strict';
import { test } from 'node:test';
import express from 'express';
import { listen } from '../../server/listen.mjs';
import { newContext, openTab } from '../support/browser.mjs';
import { bundleCode } from '../support/bundle.mjs';
import { examplesOf, pages } from '../support/manual.mjs';

const recipes = {
  name: 'recipes',
  setup(build) {
    const examples = examplesOf(pages.get('docs/monitoring.md'));
    build.onResolve({ filter: /^recipe:/ }, ({ path }) => ({
      path: path.slice(7),
      namespace: 'recipe',
    }));
    build.onLoad({ filter: /./, namespace: 'recipe' }, ({ path }) => ({
      contents: examples.find((code) => code.includes(path)),
      loader: 'ts',
      resolveDir: import.meta.dirname,
    }));
  },
};

const APP = `import '@angular/compiler';
  import { HttpClient } from '@angular/common/http';
  import { createApplication } from '@angular/platform-browser';
  import { metrics } from '@opentelemetry/api';
  import { provideXQueue } from 'ngx-xqueue';
  import { firstValueFrom } from 'rxjs';
  import { providers } from 'recipe:console.warn';
  import { waitMetric } from 'recipe:waitMetric';
  import { breadcrumbs } from 'recipe:addBreadcrumb';
  import { performanceTrack } from 'recipe:performanceTrack';

  export const seen = { warnings: [], waits: [], breadcrumbs: [], measures: [] };
  console.warn = (text) => seen.warnings.push(text);
  const record = (_, attributes) => seen.waits.push(attributes);
  metrics.setGlobalMeterProvider({ getMeter: () => ({ createHistogram: () => ({ record }) }) });
  const measured = new Promise((resolve) => new PerformanceObserver(resolve).observe({ type: 'measure' }));
  const features = [waitMetric, breadcrumbs(({ message }) => seen.breadcrumbs.push(message)), performanceTrack];
  const { injector } = await createApplication({ providers: [providers, provideXQueue(...features)] });
  await firstValueFrom(injector.get(HttpClient).get('/api/report?key=secret'));
  seen.measures = (await measured).getEntries().map(({ name, detail }) => [name, detail.devtools.track]);`;

test("the monitoring guide's recipes tell of a request that is refused and sent again", async (t) => {
  const script = await bundleCode(APP, { plugins: [recipes] });
  let count = 0;
  const server = await listen(
    express()
      .get('/', (_, response) => response.send('<link rel="icon" href="data:,"><body>'))
      .get('/app.js', (_, response) => response.type('js').send(script))
      .get('/api/report', (_, response) =>
        count++ ? response.json({}) : response.set('Retry-After', '2').sendStatus(429),
      ),
  );
  t.after(server.close);
  const page = await openTab(await newContext(t), server.url);
  const seen = await page.evaluate(async () => (await import('/app.js')).seen);
  assert.match(seen.warnings.join(), /^GET \/api\/report waited \d+ ms for: server$/);
  assert.deepEqual(seen.waits, [
    { cause: 'none', outcome: 'refused' },
    { cause: 'server', outcome: 'completed' },
  ]);
  assert.deepEqual(seen.breadcrumbs, ['GET /api/report refused', 'holdStart', 'holdEnd']);
  assert.deepEqual(seen.measures, [['GET /api/report waits: server', 'api']]);
});
