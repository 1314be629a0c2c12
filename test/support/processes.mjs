import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { findRedis } from '../../scripts/programs.mjs';
import { until } from './wait.mjs';

/** Enough for the Angular CLI to build the demo on a busy machine. */
export const START_SECONDS = 300;

const folders = [];
process.once('exit', () => {
  for (const folder of folders) rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
});

/** A folder that is removed when this process ends. */
export function temporaryFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'ngx-xqueue-'));
  folders.push(folder);
  return folder;
}

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** Starts a program and waits until it listens on `port`. Resolves a function that stops it. */
export async function startServer(program, args, port, options = {}) {
  const child = spawn(program, args, { stdio: ['ignore', 'ignore', 'inherit'], ...options });
  const exited = once(child, 'exit');
  const listens = () => {
    if (child.exitCode !== null) throw new Error(`${program} ended with ${child.exitCode}`);
    const socket = connect(port, '127.0.0.1');
    return once(socket, 'connect').then(
      () => socket.destroy(),
      () => false,
    );
  };
  const stop = () => (child.kill(), exited);
  // A program that is left running keeps the test runner from ending.
  await until(listens, START_SECONDS).catch(async (error) => {
    await stop();
    throw error;
  });
  return stop;
}

export function startRedis(port) {
  const args = ['--bind', '127.0.0.1', '--port', `${port}`, '--save', '', '--dir', tmpdir()];
  return startServer(findRedis(), args, port);
}
