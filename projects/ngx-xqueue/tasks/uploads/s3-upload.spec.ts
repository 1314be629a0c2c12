import { s3Upload } from 'ngx-xqueue/s3';
import { of } from 'rxjs';
import { until } from '../../testing/harness.spec-helper';
import { setUpLists } from '../tasks.spec-helper';

const MiB = 1024 * 1024;

// What the app's functions and odd sizes do. Real buckets are in test/uploads.
describe('s3Upload', () => {
  let clock, injector, listOf, calls, sizes;
  const fileOf = (size = 10) => new File([new Uint8Array(size)], 'a.bin', { lastModified: 1 });

  beforeEach(() => {
    ({ clock, injector, listOf } = setUpLists());
    [calls, sizes] = [[], []];
    spyOnProperty(XMLHttpRequest.prototype, 'status').and.returnValue(200);
    spyOn(XMLHttpRequest.prototype, 'getAllResponseHeaders').and.callFake(
      () => `etag: "${sizes.length}"\r\n`,
    );
    spyOn(XMLHttpRequest.prototype, 'send').and.callFake(function (part) {
      sizes.push(part.size);
      this.onloadend();
    });
  });

  afterEach(() => {
    for (const key of Object.keys(localStorage))
      if (key.includes('s3Upload')) localStorage.removeItem(key);
  });

  async function upload(file, own = {}) {
    const api = {
      create: () => ({ id: calls.length }),
      signPart: (_, number) => of({ url: `/bucket/${number}` }),
      listParts: async () => [],
      complete: (_, parts) => parts,
      abort: () => undefined,
      ...own,
    };
    const logged = Object.entries(api).map(([name, call]) => [
      name,
      (...args) => (name !== 'destination' && calls.push(name), call(...args)),
    ]);
    const task = listOf(s3Upload({ ...Object.fromEntries(logged), injector })).add(file);
    await until(
      async () => (await clock.advance(1000), ['done', 'failed'].includes(task.status())),
    );
    return task;
  }

  it('sends parts of 5 MiB, and gives what complete gives', async () => {
    const task = await upload(fileOf(11 * MiB));
    expect(sizes).toEqual([5 * MiB, 5 * MiB, MiB]);
    expect(task.result()).toEqual([1, 2, 3].map((n) => ({ PartNumber: n, ETag: `"${n}"` })));
  });

  it('sends an empty file as one part', async () => {
    expect([(await upload(fileOf(0))).status(), sizes]).toEqual(['done', [0]]);
  });

  it('fits any file in 10,000 parts', async () => {
    const size = 100_000 * MiB + 1;
    const huge = Object.defineProperty(new Blob(), 'size', { value: size });
    huge.slice = (from, to) =>
      to === undefined ? new Blob() : { size: Math.min(to, size) - from };
    expect((await upload(huge)).result().length).toBe(10_000);
    expect(sizes.reduce((sum, part) => sum + part)).toBe(size);
  });

  for (const name of ['create', 'signPart', 'complete']) {
    it(`fails at once with what ${name} throws`, async () => {
      const error = new Error('No');
      const task = await upload(fileOf(), {
        [name]: () => {
          throw error;
        },
      });
      expect([task.error(), task.attempts()]).toEqual([error, 1]);
    });
  }

  for (const [name, value] of Object.entries({
    'a failed Response': () => new Response('', { status: 400 }),
    "S3's error in a 200": () => '<?xml version="1.0"?><Error><Code>InternalError</Code></Error>',
  })) {
    it(`is not done if complete gives ${name}, and sends no part again`, async () => {
      expect([(await upload(fileOf(), { complete: value })).status(), sizes]).toEqual([
        'failed',
        [10],
      ]);
    });
  }

  it('names a function that gives the wrong thing', async () => {
    const messages = [];
    for (const own of [
      { create: () => undefined },
      { signPart: () => ({}) },
      { listParts: () => ({ Parts: [] }) },
    ])
      messages.push(
        (await upload(fileOf(), { destination: () => 'same', ...own })).error().message,
      );
    expect(messages).toEqual(
      ['create()', 'signPart()', 'listParts()'].map(jasmine.stringContaining),
    );
  });

  it('goes on only at the same destination, and aborts on remove', async () => {
    const complete = () => Promise.reject(new Error('No'));
    await upload(fileOf(), { complete, destination: () => 'a' });
    await upload(fileOf(), { complete, destination: () => 'b' });
    const listParts = () => [{ PartNumber: 1, ETag: '"1"' }];
    (await upload(fileOf(), { complete, listParts, destination: () => 'a' })).remove();
    await until(() => calls.includes('abort'));
    expect(calls.join(' ')).toBe(
      `${'create signPart complete '.repeat(2)}listParts complete abort`,
    );
  });

  it('names a missing function', () => {
    expect(() => s3Upload({ create: () => 1, injector })).toThrowError(TypeError, /signPart/);
  });
});
