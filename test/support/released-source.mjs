import { execFileSync } from 'node:child_process';
import { symlinkSync } from 'node:fs';
import { root } from '../../scripts/run.mjs';
import { temporaryFolder } from './processes.mjs';

/** The release that wrote version 1 of the outbox's entries and of the shared state. */
const RELEASE = 'd509c28';

/** A folder with a release's source and `tsconfig.json`, from the repository's history. */
export function checkOutRelease(commit = RELEASE) {
  const folder = temporaryFolder();
  const input = execFileSync('git', ['archive', commit, 'projects', 'tsconfig.json'], {
    cwd: root,
    maxBuffer: 2 ** 26,
  });
  execFileSync('tar', ['-x'], { cwd: folder, input });
  symlinkSync(`${root}node_modules`, `${folder}/node_modules`);
  return folder;
}
