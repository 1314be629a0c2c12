import { answer, setUpHttp } from './http.spec-helper';

describe('retry.transient', () => {
  async function retriesAfter(status) {
    const { get, sent, clock } = setUpHttp({ route: { retry: { transient: true } } });
    get();
    answer(sent()[0], status);
    await clock.advance(60_000);
    return sent().length;
  }

  for (const status of [520, 521, 522, 523, 524, 529]) {
    it(`retries ${status}`, async () => expect(await retriesAfter(status)).toBe(1));
  }

  for (const status of [408, 500, 501, 525, 530]) {
    it(`does not retry ${status}`, async () => expect(await retriesAfter(status)).toBe(0));
  }
});
