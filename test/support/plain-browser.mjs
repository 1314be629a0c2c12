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
  '--remote-debugging-pipe',
  ...(process.getuid?.() === 0 ? ['--no-sandbox'] : []),
];

/**
 * A browser driven by the bare DevTools protocol, and a function that opens a tab in front of the
 * others. Playwright makes every page believe that it has focus, so none can be hidden or frozen.
 */
export function launchPlain(t) {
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
  // The whole group, or its helpers would go on writing to the profile.
  t.after(() => (process.kill(-child.pid, 'SIGKILL'), once(child, 'exit')));

  async function send(method, params, sessionId) {
    child.stdio[3].write(`${JSON.stringify({ id: ++lastId, method, params, sessionId })}\0`);
    const [{ result, error }] = await once(replies, `${lastId}`);
    if (error) throw new Error(error.message);
    return result;
  }

  return async (url) => {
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
    await until(() => evaluate(() => 'lib' in globalThis).catch(() => false));
    return {
      evaluate,
      close: () => send('Target.closeTarget', { targetId }),
      setState: (state) => send('Page.setWebLifecycleState', { state }, sessionId),
    };
  };
}
