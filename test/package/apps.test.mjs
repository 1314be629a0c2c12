import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { root } from '../../scripts/run.mjs';
import { complaintsOf, newContext } from '../support/browser.mjs';
import { freePort, startServer, temporaryFolder } from '../support/processes.mjs';
import { sleep } from '../support/wait.mjs';
import * as files from './app-files.mjs';
import { burstComponent, tryBurst } from './burst.mjs';
import { writeGuideSpecs } from './guide-specs.mjs';
import { newApp } from './new-app.mjs';
import { PEERS, peersIn } from './peers.mjs';
import { tryInPlainNode } from './plain-node.mjs';
import { addPrerenderedPages, PRERENDERED, prerenderedTexts } from './prerender.mjs';
import { installFromGit, installTarball } from './sources.mjs';

// An install from git builds the package again, which takes minutes.
const SOURCES = {
  'the tarball': installTarball,
  ...(!process.env.TARBALL_ONLY && { 'the git URL': installFromGit }),
};

// Each source meets each Angular, first without the optional peers and then with them.
const APPS = {
  'Angular 21.2, zoneless, Vitest': {
    sources: ['the tarball'],
    flags: [],
    headers: 'legacy',
  },
  'Angular 21.2, zone.js and NgModules, Karma': {
    sources: ['the git URL'],
    flags: ['--standalone=false', '--zoneless=false', '--test-runner=karma'],
    headers: 'draft-8',
  },
  'Angular 22, SSR with hydration, Vitest': {
    sources: ['the tarball', 'the git URL'],
    flags: ['--ssr'],
    isNext: true,
    headers: false,
  },
};

for (const [name, { flags, isNext, headers }] of Object.entries(APPS)) {
  const sources = APPS[name].sources.filter((source) => source in SOURCES);
  test(name, { skip: !sources.length }, async (t) => {
    const [hasModules, usesKarma, hasSsr] = [
      '--standalone=false',
      '--test-runner=karma',
      '--ssr',
    ].map((flag) => flags.includes(flag));
    const app = newApp(t, { flags, isNext });
    const { folder, node, ng } = app;
    let installed;
    function installFrom(source) {
      if (source !== installed) SOURCES[source](folder, node);
      installed = source;
    }
    installFrom(sources[0]);
    const write = (path, text) => app.write(`src/app/${path}`, text);
    const configFile = hasModules ? 'app-module.ts' : 'app.config.ts';
    const readConfig = () => app.read(`src/app/${configFile}`);
    const [newConfig, newRoutes] = [readConfig(), hasSsr && app.read('src/app/app.routes.ts')];
    write('app.ts', burstComponent(!hasModules));

    if (hasSsr) {
      await addPrerenderedPages(t, app);
      await t.test('with no library, pages whose optional request gets 503 are prerendered', () => {
        ng('build');
        assert.deepEqual(prerenderedTexts(app), PRERENDERED);
      });
    }

    await t.test('ng add sets it up, and changes nothing the second time', () => {
      ng('add', 'ngx-xqueue', '--skip-confirmation');
      const config = readConfig();
      assert.match(config, /withInterceptors\(\[autoThrottle\(\)]\)/);
      ng('add', 'ngx-xqueue', '--skip-confirmation');
      assert.equal(readConfig(), config);
    });

    const addedConfig = readConfig();

    if (hasModules) {
      await t.test('with HttpClientModule, ng add writes the class form', () => {
        const module = newConfig.replace('imports: [', 'imports: [HttpClientModule, ');
        write(configFile, `import { HttpClientModule } from '@angular/common/http';\n${module}`);
        ng('add', 'ngx-xqueue', '--skip-confirmation');
        assert.match(readConfig(), /useClass: AutoThrottleInterceptor/);
      });
    }

    for (const source of sources) {
      await t.test(
        `from ${source}, with no edit, a burst of 200 succeeds and a click goes ahead of it`,
        (t) => {
          installFrom(source);
          assert.deepEqual(peersIn(app), []);
          ng('build');
          return tryBurst(t, app, headers);
        },
      );
    }

    if (hasSsr) {
      await t.test('that build has prerendered the same pages as with no library', () => {
        assert.deepEqual(prerenderedTexts(app), PRERENDERED);
      });
      write('app.routes.ts', newRoutes);
    }

    app.install(...PEERS);
    const limit = '{ rateLimit: { limit: 20, interval: 1000 } }';
    write(configFile, files.withTracingSetUp(files.withRoutesSetUp(addedConfig, limit)));
    write('app.ts', files.component(!hasModules));
    write('app.spec.ts', files.spec(usesKarma ? undefined : 'vi'));
    if (hasSsr) write('app.routes.server.ts', files.serverRoutes);

    for (const source of sources.toReversed()) {
      await t.test(
        `from ${source}, with a route and the optional peers, it throttles and uploads`,
        (t) => {
          installFrom(source);
          assert.deepEqual(peersIn(app), PEERS);
          ng('build');
          return tryRoute(t, app, hasSsr);
        },
      );
    }

    await t.test('its own specs and those of the testing guide pass', () => {
      const count = (usesKarma ? 2 : 4) + writeGuideSpecs(app);
      if (usesKarma) app.write('karma.conf.cjs', readFileSync(`${root}karma.conf.cjs`));
      const output = ng(
        'test',
        '--watch=false',
        ...(usesKarma ? ['--runner-config=karma.conf.cjs'] : []),
      );
      const summary = usesKarma ? `Executed ${count} of ${count}.*SUCCESS` : `${count} passed`;
      assert.match(output, new RegExp(summary));
    });
  });
}

for (const [source, installLibrary] of Object.entries(SOURCES)) {
  test(`from ${source}, core and runners work in plain Node`, () => tryInPlainNode(installLibrary));
}

/** Runs the app's last build of `files.component`. */
async function tryRoute(t, { folder, node }, hasSsr) {
  const port = await freePort();
  const url = `http://127.0.0.1:${port}`;
  const env = { ...process.env, NG_ALLOWED_HOSTS: '127.0.0.1' };
  t.after(
    await startServer(
      node,
      [`${root}test/package/app-server.mjs`, `${folder}/dist/app`, `${port}`, temporaryFolder()],
      port,
      { env },
    ),
  );
  const page = await (await newContext(t)).newPage();
  const complaints = complaintsOf(page);
  const html = await (await page.goto(url)).text();
  assert.equal(html.includes('>Hello</h1>'), hasSsr);
  await page.getByText('Hello').waitFor();
  // A server render's request is counted by the API, but by no queue in the browser.
  await sleep(1100);
  await page.getByRole('button', { name: 'Send' }).click();
  await page.getByText('60 answered, 0 waiting').waitFor();
  const file = { name: 'a.txt', mimeType: 'text/plain', buffer: Buffer.from('text') };
  await page.getByLabel('File').setInputFiles(file);
  await page.getByText('Upload done').waitFor();
  assert.deepEqual(
    [await (await fetch(`${url}/counts`)).json(), complaints],
    [{ accepted: 61, refused: 0 }, []],
  );
}
