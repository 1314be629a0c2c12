const SAMPLES = 64;
const SAMPLE_SIZE = 16 * 1024;

/**
 * A hash of the file's content: all of it up to 1 MiB, and else samples from its start to its end.
 * Rejects if the browser will no longer read the file, as after a change on disk.
 */
export async function fingerprintOf(file: Blob): Promise<string> {
  const step = (file.size - SAMPLE_SIZE) / (SAMPLES - 1);
  const sampleAt = (_: unknown, i: number): Blob =>
    file.slice(Math.round(i * step)).slice(0, SAMPLE_SIZE);
  const sampled = step > SAMPLE_SIZE ? new Blob(Array.from({ length: SAMPLES }, sampleAt)) : file;
  const bytes = new Uint8Array(await read(file, sampled));
  // `crypto.subtle` is missing on plain HTTP.
  let [low, high] = [1, 1];
  for (const byte of bytes) {
    low = Math.imul(low ^ byte, 0x01000193);
    high = Math.imul(high + byte, 0x5bd1e995) ^ (high >>> 15);
  }
  return `${low} ${high}`;
}

/** Rejects in that case too. */
export async function checkReadable(file: Blob): Promise<void> {
  // A file that has gone may give its size as 0, and an empty slice of it can be read.
  await read(file, file.size ? file.slice(0, 1) : file);
}

function read(file: Blob, part: Blob): Promise<ArrayBuffer> {
  return part.arrayBuffer().catch(() => {
    const name = file instanceof File ? `"${file.name}"` : 'the file';
    const message = `ngx-xqueue: ${name} has changed or gone since it was picked. Pick it again.`;
    throw new DOMException(message, 'NotReadableError');
  });
}
