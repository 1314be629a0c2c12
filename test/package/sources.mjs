import { execFileSync, spawnSync } from 'node:child_process';
import { delimiter, dirname } from 'node:path';
import { writeFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { root } from '../../scripts/run.mjs';
import { temporaryFolder } from '../support/processes.mjs';

/** Runs a command in `cwd`, with `node` first on the path. A failure shows all its output. */
export function runIn(cwd, [command, ...args], node = process.execPath) {
  const outer = Object.entries(process.env).filter(
    ([name]) =>
      !/^(NODE_TEST_CONTEXT|npm_(package|lifecycle|config_local|config_loglevel))/.test(name),
  );
  const env = {
    ...Object.fromEntries(outer),
    PATH: dirname(node) + delimiter + process.env.PATH,
    NG_CLI_ANALYTICS: 'false',
  };
  try {
    return execFileSync(command, args, {
      cwd,
      env,
      encoding: 'utf8',
      stdio: 'pipe',
      timeout: 900_000,
    });
  } catch (error) {
    throw new Error(`${command} ${args.join(' ')}\n${error.stdout}\n${error.stderr}`, {
      cause: error,
    });
  }
}

export const install = (cwd, packages, node) =>
  runIn(cwd, ['npm', 'install', '--no-audit', '--no-fund', ...packages], node);

/** A new folder, outside the checkout, with these packages. */
export function projectWith(packages, node) {
  const folder = temporaryFolder();
  writeFileSync(`${folder}/package.json`, '{ "type": "module" }');
  if (packages.length) install(folder, packages, node);
  return folder;
}

export function pack() {
  const folder = temporaryFolder();
  return `${folder}/${runIn(folder, ['npm', 'pack', '--silent', `${root}dist/ngx-xqueue`]).trim()}`;
}

let tarball;

export function installTarball(folder, node) {
  tarball ??= pack();
  install(folder, [tarball], node);
}

const GIT_URL = `git+${pathToFileURL(root).href.replace(/\/$/, '')}`;

let builtFromGit;

/**
 * Installs what is committed. npm builds that in a clone of its own, which takes minutes and knows
 * nothing of the project that asks. So later projects get the files that the first one got.
 */
export function installFromGit(folder, node) {
  install(folder, [builtFromGit ?? GIT_URL], node);
  if (builtFromGit) return;
  builtFromGit = `${temporaryFolder()}/from-git.tgz`;
  const files = ['--exclude=ngx-xqueue/node_modules', 'ngx-xqueue'];
  runIn(`${folder}/node_modules`, ['tar', '-czf', builtFromGit, ...files]);
}

/** A Node that Angular 22 accepts: this one, or else conda-forge's build. */
export function newNode() {
  const [major, minor] = process.versions.node.split('.').map(Number);
  if (major > 24 || (major === 24 && minor >= 15)) return process.execPath;
  if (spawnSync('micromamba', ['--version']).error) {
    throw new Error(
      'Angular 22 needs a newer Node. Run the tests with Node 24.15 or later, or install micromamba.',
    );
  }
  const folder = temporaryFolder();
  const channel = ['--override-channels', '--channel', 'conda-forge'];
  runIn(folder, ['micromamba', 'create', '-y', '-p', './node', ...channel, 'nodejs>=24.15,<25']);
  return `${folder}/node/bin/node`;
}
