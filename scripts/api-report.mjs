// Fails if the built package's public API differs from the reports in api/. With --write, updates them.
import { cpSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { Extractor, ExtractorConfig } from '@microsoft/api-extractor';
import { root } from './run.mjs';

const localBuild = process.argv.includes('--write');
const folder = `${root}tmp/api`;
const installed = `${folder}/node_modules/ngx-xqueue`;
rmSync(folder, { recursive: true, force: true });
cpSync(`${root}dist/ngx-xqueue`, installed, { recursive: true });
writeFileSync(`${folder}/package.json`, '{ "name": "api" }');
mkdirSync(`${root}api`, { recursive: true });

/** Takes out the members that start with ɵ, which are not public. */
const withoutPrivate = (types) =>
  types
    .replace(/^( +\/\*\*.*\*\/\n)? +(static |readonly |get )*ɵ.*;\n/gm, '')
    .replace(/^( +\/\*\* Not public.*\n) +constructor.*;\n/gm, '');

/** Makes what a private entry point declares part of the report of each one that re-exports it. */
const withPrivateAsOwn = (types) =>
  types.replace(
    /'ngx-xqueue\/((?:\w+\/)?private[^']*)'/g,
    (_, path) => `'./ngx-xqueue-${path.replaceAll('/', '-')}.js'`,
  );

const { exports } = JSON.parse(readFileSync(`${installed}/package.json`));
const names = Object.values(exports).flatMap(
  ({ types }) => types?.match(/([\w-]+)\.d\.ts$/)[1] ?? [],
);
for (const name of names) {
  const types = readFileSync(`${installed}/types/${name}.d.ts`, 'utf8');
  writeFileSync(`${folder}/${name}.d.ts`, withPrivateAsOwn(withoutPrivate(types)));
}

for (const name of names.filter((name) => !name.includes('-private'))) {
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
