import { createCipheriv, createHash } from 'node:crypto';
import { appendFileSync, utimesSync, writeFileSync } from 'node:fs';
import { temporaryFolder } from '../../support/processes.mjs';

export const MB = 1_000_000;

/** The path of a new file whose bytes look random, and are the same for the same `seed`. */
export function makeFile(name, size, seed = name) {
  const path = `${temporaryFolder()}/${name}`;
  const noise = createCipheriv(
    'aes-256-ctr',
    createHash('sha256').update(seed).digest(),
    Buffer.alloc(16),
  );
  writeFileSync(path, '');
  for (let left = size; left > 0; left -= 10 * MB)
    appendFileSync(path, noise.update(Buffer.alloc(Math.min(left, 10 * MB))));
  utimesSync(path, 1e9, 1e9);
  return path;
}

export async function checksumOf(stream) {
  const hash = createHash('sha256');
  for await (const chunk of stream) hash.update(chunk);
  return hash.digest('hex');
}
