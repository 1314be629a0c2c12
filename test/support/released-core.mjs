import { execFileSync } from 'node:child_process';
import { symlinkSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { build } from 'esbuild';
import { root } from '../../scripts/run.mjs';
import { temporaryFolder } from './processes.mjs';

/** The release that wrote version 1 of the shared state. */
const RELEASE = 'd509c28';

/** The core and the Redis store of that release, built from the repository's history. */
export async function importReleasedCore() {
  const folder = temporaryFolder();
  const input = execFileSync('git', ['archive', RELEASE, 'projects', 'tsconfig.json'], {
    cwd: root,
    maxBuffer: 2 ** 26,
  });
  execFileSync('tar', ['-x'], { cwd: folder, input });
  symlinkSync(`${root}node_modules`, `${folder}/node_modules`);
  const contents = "export * from 'ngx-xqueue/core'; export * from 'ngx-xqueue/redis';";
  const outfile = `${folder}/released.mjs`;
  await build({ stdin: { contents, resolveDir: folder }, bundle: true, format: 'esm', outfile });
  return import(pathToFileURL(outfile));
}
