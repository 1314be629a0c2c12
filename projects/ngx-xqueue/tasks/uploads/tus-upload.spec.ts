import {
  HttpContext,
  HttpEventType,
  provideHttpClient,
  withInterceptors,
} from '@angular/common/http';
import { HttpTestingController, provideHttpClientTesting } from '@angular/common/http/testing';
import { signal } from '@angular/core';
import { TestBed } from '@angular/core/testing';
import { provideXQueue, TimeoutError, withOwner } from 'ngx-xqueue';
import { RateLimitError } from 'ngx-xqueue/http';
import { tusRetry, tusUpload } from 'ngx-xqueue/tus';
import { EMPTY } from 'rxjs';
import { until } from '../../testing/harness.spec-helper';
import { setUpLists } from '../tasks.spec-helper';

describe('tusUpload', () => {
  const fileOf = (text = '0123456789') => new File([text], 'a.txt', { lastModified: 1 });
  const storedKeys = () =>
    Object.keys(localStorage).filter((key) => key.includes('xqueue upload '));
  let clock, injector, listOf, server, user;

  beforeEach(() => {
    user = signal('ann');
    const swallow = (request, next) => (request.url === '/swallowed' ? EMPTY : next(request));
    ({ clock, injector, listOf } = setUpLists([
      provideHttpClient(withInterceptors([swallow])),
      provideHttpClientTesting(),
      provideXQueue(withOwner(user)),
    ]));
    server = TestBed.inject(HttpTestingController);
  });

  afterEach(() => storedKeys().forEach((key) => localStorage.removeItem(key)));

  /** A new worker knows only what is stored, as after a reload. */
  const uploads = (options = {}, listOptions = {}) =>
    listOf(tusUpload({ endpoint: '/files', injector, ...options }), {
      retry: { retries: 0 },
      needsNetwork: false,
      ...listOptions,
    });

  async function next(line) {
    let found;
    await until(() => ([found] = server.match(() => true)).length);
    expect(`${found.request.method} ${found.request.url}`).toBe(line);
    return found;
  }

  async function answer(line, status, headers = {}) {
    const found = await next(line);
    found.flush('', { status, statusText: `${status}`, headers });
    return found.request;
  }

  const create = (id = 1) => answer('POST /files', 201, { Location: `/files/${id}` });
  const offset = (bytes) => ({ 'Upload-Offset': `${bytes}`, 'Upload-Length': '10' });
  const ends = (task) => until(() => !['waiting', 'running'].includes(task.status()));

  async function breakOff(list, file = fileOf()) {
    const task = list.add(file);
    await create();
    const patch = await next('PATCH /files/1');
    patch.event({ type: HttpEventType.UploadProgress, loaded: 7, total: 10 });
    patch.error(new ProgressEvent('error'));
    await until(() => task.status() !== 'running');
    return task;
  }

  it('sends a file in chunks, with its metadata and context, and forgets it when it is whole', async () => {
    const context = new HttpContext();
    const task = uploads({ chunkSize: 6, context, metadata: () => ({ folder: 'x' }) }).add(
      fileOf(),
    );
    const creation = await create();
    expect(creation.headers.get('Upload-Metadata')).toBe(
      `filename ${btoa('a.txt')},folder ${btoa('x')}`,
    );
    const chunks = [
      await answer('PATCH /files/1', 204, offset(6)),
      await answer('PATCH /files/1', 204, offset(10)),
    ];
    await ends(task);
    expect(await Promise.all(chunks.map(({ body }) => body.text()))).toEqual(['012345', '6789']);
    expect(chunks[1].context).toBe(context);
    expect([task.result().url, task.result().response.status, storedKeys()]).toEqual([
      '/files/1',
      204,
      [],
    ]);
  });

  it("keeps its progress through a retry, and goes on from the server's offset after a 503 and a 429", async () => {
    const task = await breakOff(uploads({}, { retry: tusRetry() }));
    for (const status of [503, 429]) {
      expect([task.status(), task.progress()]).toEqual(['waiting', 0.7]);
      await clock.advance(5000);
      await answer('HEAD /files/1', status, { 'Retry-After': '5' });
      await until(() => task.status() === 'waiting');
      expect(task.startsIn()).toBe(5000);
    }
    await clock.advance(5000);
    await answer('HEAD /files/1', 200, offset(6));
    const patch = await next('PATCH /files/1');
    expect([await patch.request.body.text(), task.progress()]).toEqual(['6789', 0.6]);
  });

  it('goes on after a reload, and takes what the server had for no speed', async () => {
    await breakOff(uploads());
    const list = uploads();
    list.add(fileOf());
    await clock.advance(1000);
    await answer('HEAD /files/1', 200, offset(6));
    const patch = await next('PATCH /files/1');
    patch.event({ type: HttpEventType.UploadProgress, loaded: 2, total: 4 });
    expect(list.totals().done).toBe(8);
    expect(list.totals().perSecond).toBeCloseTo(2);
  });

  it('starts anew if the server has dropped the upload', async () => {
    const task = await breakOff(uploads());
    task.retry();
    await answer('HEAD /files/1', 410);
    await create(2);
    expect([(await next('PATCH /files/2')).request.body.size, task.progress()]).toEqual([10, 0]);
  });

  it('goes on with no upload of an edited file, of other metadata or of another Blob', async () => {
    await breakOff(uploads());
    uploads().add(new File(['9876543210'], 'a.txt', { lastModified: 2 }));
    await next('POST /files');
    uploads({ metadata: () => ({ folder: 'other' }) }).add(fileOf());
    await next('POST /files');
    const blobs = uploads();
    const first = await breakOff(blobs, new Blob(['0123456789']));
    blobs.add(new Blob(['9876543210']));
    await next('POST /files');
    first.retry();
    await next('HEAD /files/1');
  });

  it('gives a file that is on the list twice an upload each', async () => {
    const list = uploads();
    list.add(fileOf());
    await create();
    await next('PATCH /files/1');
    list.add(fileOf());
    await next('POST /files');
  });

  it('aborts its request on a cancel, and goes on at a retry although the storage is full', async () => {
    spyOn(Storage.prototype, 'setItem').and.throwError('QuotaExceededError');
    const task = uploads().add(fileOf());
    await create();
    const patch = await next('PATCH /files/1');
    task.cancel();
    task.retry();
    await answer('HEAD /files/1', 200, offset(9));
    await answer('PATCH /files/1', 204, offset(10));
    await ends(task);
    expect([patch.cancelled, task.status()]).toEqual([true, 'done']);
  });

  it("goes on with no upload of other content or of another user's, and keeps each for its own", async () => {
    await breakOff(uploads());
    uploads().add(fileOf('0123x56789'));
    await next('POST /files');
    user.set('bob');
    uploads().add(fileOf());
    await next('POST /files');
    user.set('ann');
    uploads().add(fileOf());
    await next('HEAD /files/1');
  });

  for (const [owner, metadata, line] of [
    [null, {}, 'HEAD /files/old'],
    ['ann', { user: 'ann' }, 'HEAD /files/old'],
    ['ann', {}, 'POST /files'],
  ]) {
    it(`begins with ${line} for ${owner}, if 1.0 has stored an address with ${JSON.stringify(metadata)}`, async () => {
      const key = `ngx-xqueue tus ${JSON.stringify(['/files', 'a.txt', 10, 1, { filename: 'a.txt', ...metadata }])}`;
      localStorage.setItem(key, '/files/old');
      user.set(owner);
      uploads({ metadata: () => metadata }).add(fileOf());
      await next(line).finally(() => localStorage.removeItem(key));
    });
  }

  it('goes on at an address as 2.0 has stored it', async () => {
    const key = [
      'tusUpload',
      'ann',
      ['/files', { filename: 'a.txt' }],
      'a.txt',
      10,
      1,
      '-2022407714 -296080690',
    ];
    localStorage.setItem(
      `ngx-xqueue upload ${JSON.stringify(key)}`,
      JSON.stringify({ address: '/files/7', at: Date.now() }),
    );
    uploads().add(fileOf());
    await next('HEAD /files/7');
  });

  it('is not done on the word of a HEAD: it goes once more, and then fails', async () => {
    const task = uploads({}, { retry: undefined }).add(fileOf());
    for (const id of [1, 2]) {
      await create(id);
      await answer(`PATCH /files/${id}`, 500);
      await until(() => task.status() === 'waiting');
      await clock.advance(1000);
      await answer(`HEAD /files/${id}`, 200, offset(10));
    }
    await ends(task);
    expect([task.error().message, storedKeys()]).toEqual([
      jasmine.stringContaining('did not confirm'),
      [],
    ]);
  });

  for (const status of [404, 410]) {
    it(`starts again after a ${status} to a PATCH`, async () => {
      const task = uploads().add(fileOf());
      await create();
      await answer('PATCH /files/1', status);
      await create(2);
      await answer('PATCH /files/2', 204, offset(10));
      await ends(task);
      expect(task.result().url).toBe('/files/2');
    });
  }

  it('drops a wrong Location once the endpoint answers and that does not', async () => {
    const task = uploads().add(fileOf());
    const cut = async (line) => (await next(line)).error(new ProgressEvent('error'));
    await answer('POST /files', 201, { Location: 'http://inside.test/files/1' });
    await cut('PATCH http://inside.test/files/1');
    for (const isUp of [false, true]) {
      await ends(task);
      task.retry();
      await cut('HEAD http://inside.test/files/1');
      await (isUp ? answer('HEAD /files', 404) : cut('HEAD /files'));
    }
    await cut('HEAD http://inside.test/files/1');
    await create(2);
  });

  for (const whose of ['list', 'task']) {
    it(`stops at its ${whose}'s pause, which is no failure, and goes on after it`, async () => {
      const list = uploads();
      const task = list.add(fileOf());
      const paused = whose === 'list' ? list : task;
      await create();
      const patch = await next('PATCH /files/1');
      patch.event({ type: HttpEventType.UploadProgress, loaded: 7, total: 10 });
      paused.pause();
      await clock.advance(1000);
      expect([patch.cancelled, task.waitingFor(), task.progress()]).toEqual([true, 'paused', 0.7]);
      uploads().add(fileOf());
      await next('POST /files');
      paused.resume();
      await answer('HEAD /files/1', 200, offset(6));
      await next('PATCH /files/1');
    });
  }

  it('lets the last answer come, through a pause and a long silence', async () => {
    const list = uploads({}, { stallTimeout: 30_000 });
    const task = list.add(fileOf());
    await create();
    const patch = await next('PATCH /files/1');
    patch.event({ type: HttpEventType.UploadProgress, loaded: 10, total: 10 });
    list.pause();
    await clock.advance(120_000);
    patch.flush('', { status: 204, statusText: 'OK', headers: offset(10) });
    await until(() => task.status() === 'done');
    expect(task.attempts()).toBe(1);
  });

  it('deletes its part on remove', async () => {
    (await breakOff(uploads())).remove();
    await answer('DELETE /files/1', 204);
    expect(storedKeys()).toEqual([]);
  });

  it('names a header that CORS hides, and a page', async () => {
    const tasks = [uploads().add(fileOf('a'))];
    await answer('POST /files', 201);
    tasks.push(uploads().add(fileOf('b')));
    (await next('POST /files')).flush('<html>Hotel Wi-Fi');
    await Promise.all(tasks.map(ends));
    expect(tasks.map((task) => task.error().message)).toEqual(
      ['no Location', 'HTML page'].map(jasmine.stringContaining),
    );
  });

  it('fails at once with a 413, a swallowed error or a bad input', async () => {
    const options = { retry: tusRetry() };
    const tasks = [
      uploads({}, options).add(fileOf()),
      uploads({ endpoint: '/swallowed' }, options).add(fileOf()),
      uploads({}, options).add('text'),
      uploads({ metadata: () => ({ 'two words': '' }) }, options).add(fileOf()),
      uploads({ metadata: () => ({ id: undefined }) }, options).add(fileOf()),
    ];
    await answer('POST /files', 413);
    await Promise.all(tasks.map(ends));
    expect(tasks.map((task) => task.error().message)).toEqual(
      [
        '413',
        'ended with no result',
        'must be a File or a Blob',
        'no space or comma',
        'metadata().id must be a string',
      ].map(jasmine.stringContaining),
    );
  });

  it('names a bad option', () => {
    expect(() => uploads({ endpoint: undefined })).toThrowError(
      TypeError,
      /endpoint must be a URL/,
    );
    expect(() => uploads({ chunkSize: 0.5 })).toThrowError(TypeError, /chunkSize must be/);
    expect(() => tusUpload({ endpoint: '/files' })).toThrowError(/injection context/);
    expect(() => tusRetry(-1)).toThrowError(TypeError, /retries must be/);
  });

  it('retries what may pass, and nothing else', () => {
    const { when, delay } = tusRetry();
    const statuses = [0, 400, 401, 404, 409, 413, 423, 429, 500, 503];
    expect(statuses.filter((status) => when({ status }))).toEqual([0, 409, 423, 429, 500, 503]);
    expect([new TimeoutError(), new Error(), undefined].map((error) => when(error))).toEqual([
      true,
      false,
      false,
    ]);
    expect(delay(new RateLimitError('Later', Date.now() + 90_000), 1)).toBeGreaterThan(60_000);
  });
});
