// Playwright cannot drive Debian's Firefox or WebKit, and keeps Chromium's tabs from being hidden,
// frozen or cached. So each page polls a loopback server for its commands.
import express from 'express';
import { listen } from '../../../server/listen.mjs';
import { startChromium } from '../../support/plain-browser.mjs';
import { AGENT } from './agent.mjs';
import { startFirefox, startWebKit } from './launchers.mjs';
import { Tab } from './tab.mjs';

export { AGENT };

/** `ENGINES=firefox,webkit` narrows a run. */
export const ENGINES = process.env.ENGINES?.split(',') ?? ['chromium', 'firefox', 'webkit'];

/**
 * Starts a browser with a new profile. `open(url)` gives a `Tab`, whose pages have to hold `AGENT`.
 * Chromium's tabs also have `setState('frozen' | 'active')`. `preferences` are for Firefox.
 */
export async function launchEngine(engine, preferences) {
  const controls = [];

  /** A server for each tab, since a browser opens only six connections to one. */
  async function newTab() {
    const tab = new Tab();
    const control = await listen(
      express()
        .get('/', (_, response) => response.send(AGENT))
        .use(express.json({ type: () => true, limit: '100mb' }), (_, response, next) => {
          response.set('Access-Control-Allow-Origin', '*');
          next();
        })
        .post('/next', (_, response) => tab.poll(response))
        .post('/result', (request, response) => {
          response.end();
          tab.receive(request.body);
        }),
    );
    controls.push(control);
    return { tab, home: control.url, fragment: `#control=${control.url}` };
  }

  async function startWithOpener(start) {
    const { tab, home, fragment } = await newTab();
    const stop = start(`${home}/${fragment}`, preferences);
    await tab.nextPage();
    const open = (url) => tab.evaluate((url) => void window.open(url, '_blank', 'noopener'), url);
    return { open, stop };
  }

  const browser =
    engine === 'chromium'
      ? startChromium()
      : await startWithOpener({ firefox: startFirefox, webkit: startWebKit }[engine]);

  return {
    async open(url) {
      const { tab, fragment } = await newTab();
      const [target] = await Promise.all([browser.open(url + fragment), tab.nextPage()]);
      if (target) {
        tab.setState = target.setState;
        // The tab may be closed already.
        tab.close = () => void target.closeAsUser().catch(() => undefined);
      }
      return tab;
    },
    async close() {
      await browser.stop();
      for (const control of controls) control.close();
    },
  };
}
