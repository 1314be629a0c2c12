import { after } from 'node:test';
import { ngBin, root } from '../../scripts/run.mjs';
import { freePort, START_SECONDS, startServer } from './processes.mjs';
import { until } from './wait.mjs';

/**
 * Runs the server of `npm start` until this file's tests end, and gives its port. To use one that
 * runs already, set `DEMO_PORT`.
 */
export async function startDemo() {
  if (process.env.DEMO_PORT) return Number(process.env.DEMO_PORT);
  const port = await freePort();
  const serve = [ngBin, 'serve', 'demo', '--port', `${port}`, '--no-watch', '--no-prebundle'];
  after(await startServer(process.execPath, serve, port, { cwd: root }));
  // The CLI also listens for a moment before it builds, to see whether the port is free.
  await until(
    () =>
      fetch(`http://127.0.0.1:${port}`, { signal: AbortSignal.timeout(5000) }).then(
        (response) => response.text(),
        () => false,
      ),
    START_SECONDS,
  );
  return port;
}
