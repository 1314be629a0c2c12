// Fails if the built package's public API differs from the reports in api/. With --write, updates them.
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { Extractor, ExtractorConfig } from '@microsoft/api-extractor';
import { entryPoints } from './entry-points.mjs';
import { root } from './run.mjs';

const localBuild = process.argv.includes('--write');
const folder = `${root}tmp/api`;
rmSync(folder, { recursive: true, force: true });
mkdirSync(folder, { recursive: true });
writeFileSync(`${folder}/package.json`, '{ "name": "api" }');

/** Takes out the members that start with ɵ, which are not public. */
const withoutPrivate = (types) =>
  types
    .replace(/^( +\/\*\*.*\*\/\n)? +(static |readonly |get )*ɵ.*;\n/gm, '')
    .replace(/^( +\/\*\* Not public.*\n) +constructor.*;\n/gm, '');

const built = `${root}dist/ngx-xqueue/types`;
for (const name of readdirSync(built))
  writeFileSync(`${folder}/${name}`, withoutPrivate(readFileSync(`${built}/${name}`, 'utf8')));

for (const { types } of entryPoints) {
  const name = basename(types, '.d.ts');
  const entry = `${folder}/${name}.d.ts`;
  const compilerOptions = {
    target: 'ES2022',
    module: 'preserve',
    strict: true,
    skipLibCheck: true,
    types: [],
  };
  const config = ExtractorConfig.prepare({
    packageJsonFullPath: `${folder}/package.json`,
    configObject: {
      projectFolder: folder,
      mainEntryPointFilePath: entry,
      newlineKind: 'lf',
      compiler: { overrideTsconfig: { compilerOptions, files: [entry] } },
      apiReport: {
        enabled: true,
        reportFileName: name,
        reportFolder: `${root}api`,
        reportTempFolder: folder,
        includeForgottenExports: true,
      },
      messages: {
        extractorMessageReporting: { default: { logLevel: 'none' } },
        tsdocMessageReporting: { default: { logLevel: 'none' } },
      },
    },
  });
  const messageCallback = (message) => (message.handled = true);
  if (Extractor.invoke(config, { localBuild, messageCallback }).apiReportChanged && !localBuild) {
    console.error(
      `The public API differs from api/${name}.api.md. If that is meant, run: npm run api -- --write`,
    );
    process.exitCode = 1;
  }
}
