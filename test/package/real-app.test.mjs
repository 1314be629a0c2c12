import assert from 'node:assert/strict';
import { cpSync, readdirSync } from 'node:fs';
import { test } from 'node:test';
import express from 'express';
import { root } from '../../scripts/run.mjs';
import { listen } from '../../server/listen.mjs';
import { complaintsOf, newContext } from '../support/browser.mjs';
import { everyExport, warningsIn } from '../support/dev-warnings.mjs';
import { until } from '../support/wait.mjs';
import { spec, withRoutesSetUp } from './app-files.mjs';
import { JEST, writeGuideSpecs, writeJestSetUp } from './guide-specs.mjs';
import { newApp } from './new-app.mjs';
import { PEERS } from './peers.mjs';
import { tryReadmeApp, writeReadmeApp } from './readme-app.mjs';
import { articlesApi, imagesApi } from './real-api.mjs';
import { pack } from './sources.mjs';

test('an app with a base URL, a token, an error mapper and a cache', async (t) => {
  const app = newApp(t);
  app.install(pack(), ...JEST);
  const context = await newContext(t);
  let api;
  const articles = await listen(express().use((...args) => api.app(...args)));
  const images = await listen(imagesApi());
  const site = await listen(express().use(express.static(`${app.folder}/dist/app/browser`)));
  for (const server of [articles, images, site]) t.after(server.close);

  cpSync(`${root}test/package/real-app`, `${app.folder}/src/app`, { recursive: true });
  const environment = app.read('src/app/environment.ts');
  app.write(
    'src/app/environment.ts',
    environment.replace('API_ORIGIN', articles.url).replace('IMAGES_ORIGIN', images.url),
  );

  /** Opens the last build against a new API, and asks for 30 articles at once. */
  async function burst(t, apiOptions) {
    api = articlesApi(apiOptions);
    const page = await context.newPage();
    t.after(() => page.close());
    const complaints = complaintsOf(page);
    await page.goto(site.url);
    const click = (name) => page.getByRole('button', { name, exact: true }).click();
    const result = (id) => page.locator(id, { hasText: 'of 30' }).textContent({ timeout: 90_000 });
    await click('Articles');
    return { page, complaints, click, result };
  }

  function builtScripts() {
    const folder = 'dist/app/browser';
    const names = readdirSync(`${app.folder}/${folder}`).filter((name) => name.endsWith('.js'));
    return names.map((name) => app.read(`${folder}/${name}`)).join('\n');
  }

  await t.test('loses requests before ng add', async (t) => {
    app.ng('build');
    const { result } = await burst(t, { headers: 'legacy' });
    assert.notEqual(await result('#articles'), '30 of 30');
    assert.ok(api.counts.refused > 0);
  });

  await t.test('ng add puts the interceptor last, and says how to check it', () => {
    const output = app.ng('add', 'ngx-xqueue', '--skip-confirmation');
    assert.match(output, /added autoThrottle as the last[^]*To check it/);
    assert.match(app.read('src/app/app.config.ts'), /token, errors, autoThrottle\(\)]/);
  });

  await t.test('with autoThrottle, no request is lost, though a token expires', async (t) => {
    app.ng('build');
    const { result } = await burst(t, { headers: 'legacy', tokenUses: 15 });
    assert.equal(await result('#articles'), '30 of 30');
    const { served, refreshes, refused } = api.counts;
    assert.deepEqual({ served, refreshes }, { served: 30, refreshes: 1 });
    t.diagnostic(`${refused} refused`);
  });

  await t.test('with a route and the devtools, its production build has no devtools', () => {
    // Only background work starts with care. Thirty requests that a person waits for go at once.
    const config = withRoutesSetUp(app.read('src/app/app.config.ts'));
    app.write('src/app/app.config.ts', config.replace('adaptive: true', '$&, background: true'));
    app.ng('build');
    assert.doesNotMatch(builtScripts(), /ngx-xqueue-devtools/);
  });

  for (const headers of ['legacy', 'draft-8']) {
    await t.test(`with ${headers} headers, its production build gets no 429`, async (t) => {
      const { result, click, complaints } = await burst(t, { headers });
      assert.equal(await result('#articles'), '30 of 30');
      // These come from the app's cache.
      await click('Articles');
      assert.equal(await result('#articles'), '30 of 30');
      assert.deepEqual(api.counts, { served: 30, refused: 0, unauthorized: 0, refreshes: 0 });
      assert.deepEqual(complaints, []);
    });

    await t.test(
      `with ${headers} headers, a token can expire in the burst, and another origin goes on`,
      async (t) => {
        const { result, click } = await burst(t, { headers, tokenUses: 15 });
        await until(() => api.counts.served >= 10);
        await click('Images');
        assert.equal(await result('#images'), '30 of 30');
        assert.ok(api.counts.served < 30, 'The images waited for the articles.');
        assert.equal(await result('#articles'), '30 of 30');
        const { served, refused, refreshes } = api.counts;
        assert.deepEqual({ served, refused, refreshes }, { served: 30, refused: 0, refreshes: 1 });
      },
    );
  }

  await t.test('when CORS hides the headers, refused requests are sent again', async (t) => {
    const { result } = await burst(t, { headers: 'legacy', exposesHeaders: false });
    assert.equal(await result('#articles'), '30 of 30');
    t.diagnostic(`${api.counts.refused} refused`);
  });

  await t.test(
    'its development build gives no warning, and the panel shows its queue',
    async (t) => {
      app.ng('build', '--configuration=development');
      const { page, result, complaints } = await burst(t, { headers: 'draft-8' });
      assert.equal(await result('#articles'), '30 of 30');
      await page.getByRole('button', { name: 'Queues' }).click();
      await page.getByRole('tab', { name: 'api' }).waitFor();
      assert.deepEqual(complaints, []);
      assert.match(builtScripts(), /ngx-xqueue-devtools/);
      assert.notDeepEqual(warningsIn(builtScripts()), []);
    },
  );

  await t.test("the README's examples work", async (t) => {
    writeReadmeApp(app);
    app.ng('build', '--configuration=development');
    await tryReadmeApp(t, app);
  });

  await t.test('a production build of every export holds no development warning', () => {
    app.install(...PEERS);
    app.write('src/main.ts', everyExport);
    app.ng('build');
    assert.match(builtScripts(), /injectSubmission/);
    assert.deepEqual(warningsIn(builtScripts()), []);
  });

  await t.test('its own specs and those of the testing guide pass under Jest', () => {
    app.write('src/app/app.spec.ts', spec('jest'));
    const count = 4 + writeGuideSpecs(app);
    writeJestSetUp(app);
    app.write(
      'tsconfig.spec.json',
      app.read('tsconfig.spec.json').replace('vitest/globals', 'jest'),
    );
    const report = JSON.parse(app.run('node_modules/jest/bin/jest.js', '--json'));
    assert.equal(report.numPassedTests, count);
  });
});
