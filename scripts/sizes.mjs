// Fails if the built package has grown past the sizes in api/sizes.json. With --write, records them.
import { readFileSync, writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { sizeInApp, sizeOfExport } from '../bench/sizes.mjs';
import { bundleCode } from '../test/support/bundle.mjs';
import { entryPoints } from './entry-points.mjs';
import { root } from './run.mjs';

const RECORD = `${root}api/sizes.json`;

/** The same code gzips a little differently with each commit's `BUILD_TIME`, and each Node's zlib. */
const NOISE = 0.01;

const { peerDependencies } = JSON.parse(readFileSync(`${root}package.json`, 'utf8'));

const withoutLazyChunks = {
  name: 'without-lazy-chunks',
  setup: (build) =>
    build.onResolve({ filter: /^ngx-xqueue/ }, ({ kind }) =>
      kind === 'dynamic-import' ? { external: true } : undefined,
    ),
};

/** All that an entry point exports and imports, for production, but for peers and lazy chunks. */
async function sizeOfEntryPoint(name) {
  const code = await bundleCode(`export * from '${name}';`, {
    minify: true,
    charset: 'utf8',
    define: { ngDevMode: 'false' },
    external: Object.keys(peerDependencies),
    plugins: [withoutLazyChunks],
  });
  return gzipSync(code, { level: 9 }).length;
}

const sizes = {};
for (const { name } of entryPoints) sizes[name] = await sizeOfEntryPoint(name);
sizes['XQueue alone'] = await sizeOfExport('XQueue', 'ngx-xqueue/core');
sizes["autoThrottle() in an app's first bundle"] = sizeInApp('auto').first;
sizes["autoThrottle()'s engine, loaded on demand"] = sizeInApp('auto').lazy;
sizes["xQueueInterceptor with a route, in an app's first bundle"] = sizeInApp('routes').first;

if (process.argv.includes('--write')) {
  writeFileSync(RECORD, `${JSON.stringify(sizes, null, 2)}\n`);
} else {
  const recorded = JSON.parse(readFileSync(RECORD, 'utf8'));
  for (const [name, bytes] of Object.entries(sizes)) {
    if (bytes <= recorded[name] * (1 + NOISE)) continue;
    console.error(
      `${name} is ${bytes} bytes gzipped, and api/sizes.json has ${recorded[name] ?? 'no size'}. If that is meant, run: npm run sizes -- --write`,
    );
    process.exitCode = 1;
  }
}
