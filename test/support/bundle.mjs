import { build } from 'esbuild';
import { root } from '../../scripts/run.mjs';

/** Bundles a file of this repository for the browser, against the built package. */
export const bundle = (path, options) => run({ entryPoints: [root + path], ...options });

/** The same for code that is in no file. */
export const bundleCode = (contents, options) =>
  run({ stdin: { contents, resolveDir: root, loader: 'ts' }, ...options });

async function run(options) {
  // Without the workspace's path aliases, `ngx-xqueue` resolves to dist.
  const { outputFiles } = await build({
    bundle: true,
    format: 'esm',
    write: false,
    tsconfigRaw: {},
    ...options,
  });
  return outputFiles[0].text;
}
