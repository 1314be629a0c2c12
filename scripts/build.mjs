// Builds the package into dist/ngx-xqueue.
import { execFile, spawnSync } from 'node:child_process';
import { cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, relative } from 'node:path';
import { promisify } from 'node:util';
import { buildSync } from 'esbuild';
import { rollup } from 'rollup';
import { dts } from 'rollup-plugin-dts';
import { entryPoints } from './entry-points.mjs';
import { ng, root } from './run.mjs';

const source = `${root}projects/ngx-xqueue/`;
const dist = `${root}dist/ngx-xqueue/`;
const chunks = `${dist}fesm2022/`;
const declarations = `${root}out-tsc/lib/`;

const read = (path) => readFileSync(path, 'utf8');

/** ng-packagr declares only its one input, so the entry points' declarations come from ngc. */
function startDeclaring() {
  rmSync(declarations, { recursive: true, force: true });
  const ngc = `${root}node_modules/@angular/compiler-cli/bundles/src/bin/ngc.js`;
  return promisify(execFile)(process.execPath, [ngc, '-p', `${source}tsconfig.lib.json`]);
}

/** Gives each entry point a file under its public name. It replaces what `all-entries.ts` became. */
function nameChunks() {
  const all = read(`${chunks}ngx-xqueue.mjs`);
  rmSync(`${chunks}ngx-xqueue.mjs.map`);
  for (const { subpath, code } of entryPoints) {
    const chunk = all.split(`'${subpath}': import(`)[1]?.match(/^('[^']+')\),/)?.[1];
    if (!chunk) throw new Error(`all-entries.ts has given ${subpath} no chunk of its own`);
    writeFileSync(code, `export * from ${chunk};\n`);
  }
}

async function bundleDeclarations() {
  const input = entryPoints.map(({ types, source }) => [
    basename(types, '.d.ts'),
    `${declarations}entries/${source}.d.ts`,
  ]);
  const bundle = await rollup({
    input: Object.fromEntries(input),
    external: (id) => /^[\w@](?!:)/.test(id),
    plugins: [dts()],
  });
  rmSync(`${dist}types`, { recursive: true });
  await bundle.write({ dir: `${dist}types`, chunkFileNames: '_[name]-[hash].d.ts' });
}

/** Lists the entry points in the manifest. `typesVersions` is for resolvers without `exports`. */
function writeManifest() {
  const manifest = JSON.parse(read(`${dist}package.json`));
  const within = (path) => `./${relative(dist, path).replaceAll('\\', '/')}`;
  manifest.typesVersions = { '*': {} };
  for (const { subpath, code, types } of entryPoints) {
    manifest.exports[subpath] = { types: within(types), default: within(code) };
    if (subpath !== '.') manifest.typesVersions['*'][subpath.slice(2)] = [within(types)];
  }
  writeFileSync(`${dist}package.json`, JSON.stringify(manifest, null, 2));
}

/** BUILD_TIME is the commit's time and not the clock's, which keeps the build reproducible. */
function stampBuildTime() {
  const seconds =
    process.env.SOURCE_DATE_EPOCH ??
    spawnSync('git', ['log', '-1', '--format=%ct'], { cwd: root, encoding: 'utf8' }).stdout;
  const stampOf = (time) => `BUILD_TIME = '${new Date(time).toISOString()}'`;
  const file = readdirSync(chunks).find(
    (name) => name.endsWith('.mjs') && read(chunks + name).includes(stampOf(0)),
  );
  writeFileSync(
    chunks + file,
    read(chunks + file).replace(stampOf(0), stampOf(seconds * 1000 || 0)),
  );
}

const declared = startDeclaring();
ng(['build', 'ngx-xqueue']);
await declared;
nameChunks();
await bundleDeclarations();
writeManifest();
stampBuildTime();

// The Angular CLI loads schematics as CommonJS.
buildSync({
  entryPoints: [`${source}schematics/ng-add.ts`],
  outfile: `${dist}schematics/ng-add.cjs`,
  bundle: true,
  platform: 'node',
  packages: 'external',
});

for (const file of ['schematics/collection.json', 'schematics/schema.json'])
  cpSync(source + file, dist + file);
for (const file of ['README.md', 'CHANGELOG.md', 'CONTRIBUTING.md', 'LICENSE', 'docs'])
  cpSync(root + file, dist + file, { recursive: true });
