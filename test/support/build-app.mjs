import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import express from 'express';
import { ngBin, root } from '../../scripts/run.mjs';
import { listen } from '../../server/listen.mjs';
import { temporaryFolder } from './processes.mjs';

/**
 * Makes a production build, with the Angular CLI and the built package, of an app whose `main.ts` is
 * `source`, beside other `files` by name. Returns the folder that holds `main.js` and its chunks. The
 * app has this repository's packages, but for the folders of `node_modules` that `without` names.
 */
export function buildApp(source, { files = {}, without = [] } = {}) {
  const folder = temporaryFolder();
  const write = (name, json) => writeFileSync(`${folder}/${name}`, JSON.stringify(json));
  mkdirSync(`${folder}/node_modules`);
  for (const name of readdirSync(`${root}node_modules`).filter((name) => !without.includes(name)))
    symlinkSync(`${root}node_modules/${name}`, `${folder}/node_modules/${name}`);
  cpSync(`${root}dist/ngx-xqueue`, `${folder}/node_modules/ngx-xqueue`, { recursive: true });
  const options = {
    browser: 'main.ts',
    index: false,
    tsConfig: 'tsconfig.json',
    outputPath: 'out',
    progress: false,
  };
  const project = {
    projectType: 'application',
    root: '',
    architect: { build: { builder: '@angular/build:application', options } },
  };
  write('angular.json', { version: 1, cli: { analytics: false }, projects: { app: project } });
  write('tsconfig.json', {
    compilerOptions: { target: 'ES2022', module: 'preserve', skipLibCheck: true, types: [] },
    files: ['main.ts'],
  });
  for (const [name, text] of Object.entries({ ...files, 'main.ts': source }))
    writeFileSync(`${folder}/${name}`, text);
  execFileSync(process.execPath, [ngBin, 'build'], { cwd: folder });
  return `${folder}/out/browser`;
}

const PAGE = `<!doctype html><html lang="en"><title>App</title><link rel="icon" href="data:,">
<meta name="viewport" content="width=device-width"><app-root></app-root>
<script type="module" src="/main.js"></script></html>`;

const STRICT_CSP = "default-src 'self'; img-src data:; require-trusted-types-for 'script'";

/** Serves what `buildApp` made under a strict Content Security Policy, beside the routes of `api`. */
export function serveApp(folder, api = express.Router()) {
  return listen(
    express()
      .get('/', (_, response) => response.set('Content-Security-Policy', STRICT_CSP).send(PAGE))
      .use(express.static(folder))
      .use(api),
  );
}
