// Finds the system programs that tests need, and installs them where that is possible.
import { existsSync } from 'node:fs';
import { delimiter, isAbsolute, join } from 'node:path';
import { root, run } from './run.mjs';

const FOLDERS = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin', '/snap/bin'];

const BROWSERS = [
  'chromium',
  'chromium-browser',
  'google-chrome',
  'google-chrome-stable',
  '/Applications/Google Chrome.app/Contents/MacOS/Google Chrome',
  '/Applications/Chromium.app/Contents/MacOS/Chromium',
  'C:\\Program Files\\Google\\Chrome\\Application\\chrome.exe',
  'C:\\Program Files (x86)\\Google\\Chrome\\Application\\chrome.exe',
];

export function findBrowser() {
  const chosen = process.env.CHROME_BIN;
  if (!chosen) return findOrInstall(BROWSERS, 'chromium', ', or set CHROME_BIN to a Chrome binary');
  return find([chosen]) ?? fail(`CHROME_BIN is "${chosen}", but no such program exists.`);
}

export const findNginx = () => findOrInstall(['nginx'], 'nginx-light');

export const findHaproxy = () => findOrInstall(['haproxy'], 'haproxy');

export const findRedis = () => findOrInstall(['redis-server'], 'redis-server');

/** Debian's own Python, since no other sees its packages. */
export function findPythonWithRestFramework() {
  findOrInstall(['/usr/lib/python3/dist-packages/rest_framework'], 'python3-djangorestframework');
  return '/usr/bin/python3';
}

/** Gives the server that runs a Rails app. */
export function findRails() {
  const packages = ['ruby-railties', 'ruby-activerecord', 'ruby-sqlite3', 'puma'];
  for (const name of packages) findOrInstall([`/usr/share/doc/${name}`], name);
  return 'puma';
}

/** Gives the PHP that has Laravel. */
export function findLaravel() {
  for (const name of ['php-cli', 'php-sqlite3', 'php-laravel-framework'])
    findOrInstall([`/usr/share/doc/${name}`], name);
  return 'php';
}

/** Debian has no MinIO, so a missing one comes from conda-forge. */
export function findMinio() {
  const folder = `${root}tmp/minio`;
  const names = ['minio', `${folder}/bin/minio`];
  if (!find(names) && find(['micromamba']))
    run('micromamba', ['create', '-q', '-y', '-p', folder, '-c', 'conda-forge', 'minio-server']);
  return (
    find(names) ??
    fail('minio was not found. Install it, or install micromamba, which then fetches it.')
  );
}

/** The path of the first of these programs. As root on Debian, a missing one is installed. */
export function findOrInstall(names, debianPackage, alternative = '') {
  if (!find(names) && process.getuid?.() === 0 && find(['apt-get'])) {
    run('apt-get', ['update', '-qq']);
    run('apt-get', ['install', '-y', '-qq', debianPackage], { DEBIAN_FRONTEND: 'noninteractive' });
  }
  return (
    find(names) ??
    fail(
      `${names[0]} was not found. Install it (Debian: sudo apt-get install ${debianPackage})${alternative}.`,
    )
  );
}

function find(names) {
  return names
    .flatMap((name) => (isAbsolute(name) ? name : FOLDERS.map((folder) => join(folder, name))))
    .find((path) => existsSync(path));
}

function fail(message) {
  console.error(message);
  process.exit(1);
}
