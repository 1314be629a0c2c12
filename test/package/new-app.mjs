import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { temporaryFolder } from '../support/processes.mjs';
import { install, newNode, projectWith, runIn } from './sources.mjs';

const NG = 'node_modules/@angular/cli/bin/ng.js';

/** Runs `ng new` with `flags`, on Angular 21.2 or 22. The first install brings the app's own packages. */
export function newApp(t, { flags = [], isNext = false } = {}) {
  const node = isNext ? newNode() : process.execPath;
  // Pinned, here and in the app, since the newest CLI can need packages that are not published yet.
  const cli = `${projectWith([`@angular/cli@${isNext ? '22.3.0' : '21.2.32'}`], node)}/${NG}`;
  const parent = temporaryFolder();
  t.after(() => rmSync(parent, { recursive: true, force: true }));
  const options = ['--defaults', '--skip-git', '--skip-install', ...flags];
  runIn(parent, [node, cli, 'new', 'app', ...options], node);

  const app = openApp(`${parent}/app`, node);
  const manifest = app.read('package.json');
  app.write('package.json', manifest.replace(/("@angular\/(?:build|cli|ssr)": ")\^/g, '$1'));
  return app;
}

export function openApp(folder, node = process.execPath) {
  const run = (script, ...args) => runIn(folder, [node, script, ...args], node);
  return {
    folder,
    node,
    run,
    install: (...packages) => install(folder, packages, node),
    ng: (...args) => run(NG, ...args),
    read: (path) => readFileSync(`${folder}/${path}`, 'utf8'),
    write: (path, text) => writeFileSync(`${folder}/${path}`, text),
  };
}
