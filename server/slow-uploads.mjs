const BYTES_PER_MS = 8000;
const FAILS_EVERY = 10;
const FIRST_FAILURE = 2;

/** Reads and discards each upload at 8 MB a second, so that progress shows, and fails one in ten. */
export function slowUploads() {
  let count = 0;
  return (request, response) => {
    count++;
    const willFail = count % FAILS_EVERY === FIRST_FAILURE;
    const startedAt = performance.now();
    let bytes = 0;
    request.on('data', (chunk) => {
      bytes += chunk.length;
      request.pause();
      setTimeout(() => request.resume(), startedAt + bytes / BYTES_PER_MS - performance.now());
    });
    request.on('end', () => response.status(willFail ? 500 : 201).json({ bytes }));
  };
}
