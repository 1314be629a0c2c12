import { build } from 'esbuild';
import { root } from '../../scripts/run.mjs';

/** Bundles a file of this repository for the browser, against the built package. */
export async function bundle(path, options = {}) {
  const { outputFiles } = await build({
    entryPoints: [root + path],
    bundle: true,
    format: 'esm',
    write: false,
    // Without the workspace's path aliases, `ngx-xqueue` resolves to dist.
    tsconfigRaw: {},
    ...options,
  });
  return outputFiles[0].text;
}
