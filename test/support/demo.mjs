import { after } from 'node:test';
import { ngBin, root } from '../../scripts/run.mjs';
import { freePort, startServer } from './processes.mjs';
import { until } from './wait.mjs';

/** Runs the server of `npm start` until this file's tests end, and gives its port. */
export async function startDemo() {
  const port = await freePort();
  const serve = [ngBin, 'serve', 'demo', '--port', `${port}`, '--no-watch', '--no-prebundle'];
  after(await startServer(process.execPath, serve, port, { cwd: root }));
  // The CLI also listens for a moment before it builds, to see whether the port is free.
  await until(() =>
    fetch(`http://127.0.0.1:${port}`, { signal: AbortSignal.timeout(5000) }).then(
      (response) => response.text(),
      () => false,
    ),
  );
  return port;
}
