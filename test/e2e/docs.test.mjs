import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { posix } from 'node:path';
import { test } from 'node:test';
import { Router } from 'express';
import { root } from '../../scripts/run.mjs';
import { openPage } from '../support/browser.mjs';
import { bundleCode } from '../support/bundle.mjs';
import { examplesOf, pages } from '../support/manual.mjs';
import { sleep, until } from '../support/wait.mjs';

test('every example compiles against the built package, templates too', () => {
  const folder = `${root}tmp/examples`;
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  for (const [path, text] of pages) {
    examplesOf(text).forEach((code, i) =>
      writeFileSync(`${folder}/${path.replace(/\W/g, '-')}-${i + 1}.ts`, code),
    );
  }
  assert.ok(readdirSync(folder).length > 20);
  // An app's `lib` may lack `dom.iterable`.
  const compilerOptions = { lib: ['ES2022', 'DOM'], paths: {}, noEmit: true, types: ['jasmine'] };
  writeFileSync(
    `${folder}/tsconfig.json`,
    JSON.stringify({ extends: '../../tsconfig.json', compilerOptions, include: ['*.ts'] }),
  );
  const { status, stderr } = spawnSync('npx', ['ngc', '-p', folder], {
    cwd: root,
    encoding: 'utf8',
  });
  assert.equal(status, 0, stderr);
});

test('every link leads to a file and a heading, and no page is left out', () => {
  const anchorsOf = (text) =>
    [...text.matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = [...pages].flatMap(([path, text]) =>
    [...text.matchAll(/\]\(([^)#]*)#?([^)]*)\)/g)]
      .filter(([, file, anchor]) => {
        const target = file ? posix.join(posix.dirname(path), file) : path;
        return (
          !existsSync(root + target) || (anchor && !anchorsOf(pages.get(target)).includes(anchor))
        );
      })
      .map(([link]) => `${path}: ${link}`),
  );
  assert.deepEqual(broken, []);

  const isListed = (path) => pages.get('README.md').includes(`(${path})`);
  assert.deepEqual(
    [...pages.keys()].filter((path) => !isListed(path)),
    ['README.md'],
  );
});

test('the API reference names every export', () => {
  const reports = readdirSync(`${root}api`).map((name) =>
    readFileSync(`${root}api/${name}`, 'utf8'),
  );
  const names = [...reports.join().matchAll(/^export \w+ (\w+)/gm)].map(([, name]) => name);
  assert.ok(names.includes('XQueue'));
  assert.deepEqual(
    names.filter((name) => !pages.get('docs/api.md').includes(`\`${name}\``)),
    [],
  );
});

for (const canRefresh of [true, false]) {
  test(`the token recipe shares one refresh through a full queue, ${canRefresh ? 'and all succeed' : 'and all fail with it'}`, async (t) => {
    const recipe = examplesOf(pages.get('docs/throttle.md')).find((code) =>
      code.includes('class Session'),
    );
    const app = `import '@angular/compiler';
      ${recipe}
      import { provideHttpClient, withInterceptors } from '@angular/common/http';
      import { createApplication } from '@angular/platform-browser';
      import { provideXQueue, withQueue } from 'ngx-xqueue';
      import { withHttpRoutes, xQueueInterceptor } from 'ngx-xqueue/http';
      import { firstValueFrom } from 'rxjs';
      const { injector } = await createApplication({ providers: [
        provideHttpClient(withInterceptors([xQueueInterceptor, authInterceptor])),
        provideXQueue(withQueue('api', { concurrency: 3 }), withHttpRoutes([{ match: '/api', queue: 'api' }])),
      ] });
      export const results = await Promise.all(
        [1, 2, 3].map((n) => firstValueFrom(injector.get(HttpClient).get('/api/' + n)).catch((error) => error.status)),
      );`;
    const script = await bundleCode(app, {
      tsconfigRaw: { compilerOptions: { experimentalDecorators: true } },
    });
    let refreshes = 0;
    let refusals = 0;
    const api = Router()
      .get('/app.js', (_, response) => response.type('js').send(script))
      .post('/refresh', async (_, response) => {
        refreshes++;
        await until(() => refusals === 3);
        await sleep(300);
        response.status(canRefresh ? 200 : 400).json({ token: 'new' });
      })
      .use((request, response) =>
        request.get('Authorization') === 'Bearer new'
          ? response.json('ok')
          : (refusals++, response.sendStatus(401)),
      );
    const page = await openPage(t, api);
    const results = await page.evaluate(async () => (await import('/api/app.js')).results);
    assert.deepEqual([results, refreshes], [Array(3).fill(canRefresh ? 'ok' : 400), 1]);
  });
}
