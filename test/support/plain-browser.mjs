import { spawn } from 'node:child_process';
import { EventEmitter, once } from 'node:events';
import { findBrowser } from '../../scripts/programs.mjs';
import { temporaryFolder } from './processes.mjs';
import { until } from './wait.mjs';

const FLAGS = [
  '--headless',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost',
  '--remote-debugging-pipe',
  ...(process.getuid?.() === 0 ? ['--no-sandbox'] : []),
];

/** `startChromium` until the test ends. Gives a function that opens a tab and waits for `lib`. */
export function launchPlain(t) {
  const { open, stop } = startChromium();
  t.after(stop);
  return async (url) => {
    const tab = await open(url);
    await until(() => tab.evaluate(() => 'lib' in globalThis).catch(() => false));
    return tab;
  };
}

/**
 * Chromium, driven by the bare DevTools protocol. `open` puts a tab in front of the others.
 * Playwright makes every page believe that it has focus, so none can be hidden or frozen there.
 */
export function startChromium() {
  const args = [...FLAGS, `--user-data-dir=${temporaryFolder()}`];
  const child = spawn(findBrowser(), args, {
    detached: true,
    stdio: ['ignore', 'ignore', 'ignore', 'pipe', 'pipe'],
  });
  const replies = new EventEmitter();
  let unread = '';
  let lastId = 0;
  child.stdio[4].setEncoding('utf8').on('data', (chunk) => {
    const messages = (unread + chunk).split('\0');
    unread = messages.pop();
    for (const message of messages.map((text) => JSON.parse(text)))
      replies.emit(`${message.id}`, message);
  });

  function stop() {
    // A command that is still unread resets its pipe.
    for (const pipe of child.stdio.slice(3)) pipe.on('error', () => undefined);
    // The whole group, or its other processes would go on writing to the profile.
    process.kill(-child.pid, 'SIGKILL');
    return once(child, 'exit');
  }

  async function send(method, params, sessionId) {
    child.stdio[3].write(`${JSON.stringify({ id: ++lastId, method, params, sessionId })}\0`);
    const [{ result, error }] = await once(replies, `${lastId}`);
    if (error) throw new Error(error.message);
    return result;
  }

  async function open(url) {
    const { targetId } = await send('Target.createTarget', { url });
    const { sessionId } = await send('Target.attachToTarget', { targetId, flatten: true });
    const evaluate = async (fn, argument) => {
      const expression = `(${fn})(${JSON.stringify(argument)})`;
      return (
        await send(
          'Runtime.evaluate',
          { expression, awaitPromise: true, returnByValue: true },
          sessionId,
        )
      ).result.value;
    };
    return {
      evaluate,
      close: () => send('Target.closeTarget', { targetId }),
      /** As a user does, with `beforeunload`. A script may not close a tab that has a history. */
      closeAsUser: () => send('Page.close', {}, sessionId),
      setState: (state) => send('Page.setWebLifecycleState', { state }, sessionId),
    };
  }

  return { open, stop };
}
