/* global example */
import { request as forward } from 'node:http';
import { bundleCode } from '../../support/bundle.mjs';
import { examplesOf, pages } from '../../support/manual.mjs';
import { until } from '../../support/wait.mjs';

export const examples = examplesOf(pages.get('docs/records.md'));

export const readmeEditor = examplesOf(pages.get('README.md')).find((code) =>
  code.includes('class Note '),
);

/** A page that runs a component of the guide. Its `id` is a plain signal, as inputs need the AOT compiler. */
export const bundleEditor = (code, name) =>
  bundleCode(
    `import '@angular/compiler';
    import * as http from '@angular/common/http';
    import * as browser from '@angular/platform-browser';
    import * as root from 'ngx-xqueue';
    import * as forms from 'ngx-xqueue/forms';
    ${code
      .replace('input.required<string>()', "signal('1')")
      .replace(/(injectRecord\(this.form, )(\{[^]*?\})\);/, '$1{ ...$2, ...example.options });')}
    globalThis.example = {
      async start({ baseUrl = '', ...options }) {
        example.options = options;
        const addBase = (request, next) => next(request.clone({ url: baseUrl + request.url }));
        const providers = [
          http.provideHttpClient(http.withInterceptors([addBase])),
          root.provideXQueue(forms.withOwner(() => null), forms.withOutbox()),
        ];
        const app = await browser.createApplication({ providers });
        const host = document.body.appendChild(document.createElement('div'));
        example.editor = app.bootstrap(${name}, host).instance;
        example.outbox = app.injector.get(forms.XOutbox);
      },
    };`,
    { minify: true, tsconfigRaw: { compilerOptions: { experimentalDecorators: true } } },
  );

/** One device's connection to the server at `url`. Its `log` has each request's method. */
export function connectionTo(url) {
  const connection = { isDown: false, log: [] };
  connection.api = (request, response) => {
    if (connection.isDown) return request.socket.destroy();
    const { method, headers } = request;
    connection.log.push(method);
    const relay = (answer) => answer.pipe(response.writeHead(answer.statusCode, answer.headers));
    const onward = forward(url + request.url, { method, headers, agent: false }, relay);
    request.pipe(onward.on('error', () => request.socket.destroy()));
  };
  return connection;
}

/** What a person does in a tab with the guide's editor, and sees there. */
export async function useEditor(tab, options = {}) {
  const start = () => tab.evaluate((options) => example.start(options), options);
  const status = () => tab.evaluate(() => document.querySelector('[role=status]').textContent);
  await start();
  return {
    tab,
    value: () =>
      tab.evaluate(() => [...document.querySelectorAll('input, textarea')].map((box) => box.value)),
    /** Types at the caret, or over all that the box holds. */
    type: (selector, text, { atCaret = false } = {}) =>
      tab.evaluate(
        ([selector, text, atCaret]) => {
          const box = document.querySelector(selector);
          box.focus();
          if (!atCaret) box.select();
          box.setRangeText(text, box.selectionStart, box.selectionEnd, 'end');
          box.dispatchEvent(new InputEvent('input', { bubbles: true }));
        },
        [selector, text, atCaret],
      ),
    click: (label) =>
      until(() =>
        tab.evaluate((label) => {
          const buttons = [...document.querySelectorAll('button')];
          const button = buttons.find(({ textContent }) => textContent.includes(label));
          button?.click();
          return !!button;
        }, label),
      ),
    shows: (wanted) =>
      until(async () => (await status()).startsWith(wanted)).catch(async () => {
        throw new Error(`The page says "${await status()}", not "${wanted}"`);
      }),
    async reload() {
      await tab.reload();
      await start();
    },
  };
}
