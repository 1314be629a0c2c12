import express from 'express';
import { listen } from '../../../server/listen.mjs';
import { bundleCode } from '../../support/bundle.mjs';
import { examplesOf, pages } from '../../support/manual.mjs';

/** A real clock, which the page's `skip(milliseconds)` also moves on. */
function skippingClock() {
  const timers = new Set();
  let skipped = 0;
  const now = () => performance.now() + skipped;
  const arm = (timer) => {
    clearTimeout(timer.handle);
    timer.handle = setTimeout(
      () => timers.delete(timer) && timer.callback(),
      timer.dueAt - now() + 1,
    );
  };
  globalThis.skip = (milliseconds) => {
    skipped += milliseconds;
    timers.forEach(arm);
  };
  const setTimer = (callback, milliseconds) => {
    const timer = { callback, dueAt: now() + milliseconds };
    timers.add(timer);
    arm(timer);
    return () => timers.delete(timer);
  };
  return { now, setTimer };
}

const pickerFor = (service) => `
  globalThis.recipe = app.injector.get(${service});
  const picker = Object.assign(document.createElement('input'), { type: 'file', multiple: true });
  picker.onchange = () => (recipe.uploads.addAll(picker.files), (picker.value = ''));
  document.body.append(picker);`;

/**
 * Serves a class of the task guide, from its text after `edit`, beside `api`, and opens it. The page has
 * that as the global `recipe`, and the signal `user`. Its requests have a cookie and a token.
 */
export async function openRecipe(
  t,
  context,
  name,
  api,
  edit = (code) => code,
  isThrottled = false,
) {
  const code = examplesOf(pages.get('docs/tasks.md')).find((text) =>
    text.includes(`class ${name} `),
  );
  const script = await bundleCode(
    `import '@angular/compiler';
    ${edit(code)}
    import { provideHttpClient, withInterceptors } from '@angular/common/http';
    import { signal } from '@angular/core';
    import { createApplication } from '@angular/platform-browser';
    import { provideXQueue, withDefaults, withOwner } from 'ngx-xqueue';
    import { autoThrottle } from 'ngx-xqueue/auto';
    globalThis.user = signal('ann');
    document.cookie = 'session=secret';
    const authorize = (request, next) => next(request.clone({ setHeaders: { Authorization: 'Bearer secret' } }));
    const app = await createApplication({
      providers: [
        provideHttpClient(withInterceptors([${isThrottled ? 'autoThrottle(),' : ''} authorize])),
        provideXQueue(withOwner(user), withDefaults({ clock: (${skippingClock})() })),
      ],
    });
    ${code.includes('@Component') ? `globalThis.recipe = app.bootstrap(${name}, 'main').instance;` : pickerFor(name)}`,
    { tsconfigRaw: { compilerOptions: { experimentalDecorators: true } } },
  );
  const html =
    '<link rel="icon" href="data:,"><main></main><script type="module" src="app.js"></script>';
  const server = await listen(
    express()
      .use(api)
      .get('/', (_, response) => response.send(html))
      .get('/app.js', (_, response) => response.type('js').send(script)),
  );
  t.after(server.close);
  const page = await context.newPage();
  await page.goto(server.url);
  return page;
}
