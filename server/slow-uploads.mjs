import { setTimeout as sleep } from 'node:timers/promises';
import { DataStore, ERRORS, Server } from '@tus/server';

const BYTES_PER_MS = 5000;
const LARGEST_FILE = 1_000_000_000;

/** A tus server under `/api/files`, which takes files of up to 1 GB. */
export function slowUploads() {
  const server = new Server({
    path: '/api/files',
    datastore: new SlowStore(),
    maxSize: LARGEST_FILE,
    relativeLocation: true,
  });
  return (request, response) => server.handle(request, response);
}

/** Reads each upload at 5 MB a second, so that progress shows, and keeps only its offset. */
class SlowStore extends DataStore {
  extensions = ['creation'];
  #uploads = new Map();

  async create(upload) {
    this.#uploads.set(upload.id, upload);
    return upload;
  }

  async getUpload(id) {
    if (!this.#uploads.has(id)) throw ERRORS.FILE_NOT_FOUND;
    return this.#uploads.get(id);
  }

  async write(stream, id, offset) {
    const upload = await this.getUpload(id);
    const startedAt = performance.now();
    for await (const chunk of stream) {
      upload.offset += chunk.length;
      await sleep(
        Math.max(0, startedAt + (upload.offset - offset) / BYTES_PER_MS - performance.now()),
      );
    }
    return upload.offset;
  }
}
