import { pathToFileURL } from 'node:url';
import { build } from 'esbuild';
import { checkOutRelease } from './released-source.mjs';

/** The core and the Redis store of the release that wrote version 1 of the shared state. */
export async function importReleasedCore() {
  const folder = checkOutRelease();
  const contents = "export * from 'ngx-xqueue/core'; export * from 'ngx-xqueue/redis';";
  const outfile = `${folder}/released.mjs`;
  await build({ stdin: { contents, resolveDir: folder }, bundle: true, format: 'esm', outfile });
  return import(pathToFileURL(outfile));
}
