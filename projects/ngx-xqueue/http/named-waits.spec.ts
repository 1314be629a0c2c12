import { RateLimitError } from 'ngx-xqueue/http';
import { observe, times } from '../testing/harness.spec-helper';
import { answer, setUpHttp, urlsOf } from './http.spec-helper';

describe('on an adaptive route, a wait that the server names', () => {
  function setUp(route) {
    const app = setUpHttp({ routes: [{ queue: 'api', adaptive: true, ...route }] });
    const ask = (method, url, status, seconds) => {
      const seen = observe(app.http.request(method, url));
      answer(app.sent()[0], status, seconds ? { 'Retry-After': `${seconds}` } : {});
      return seen;
    };
    return { ...app, ask };
  }

  for (const route of [{}, { match: '/api' }]) {
    for (const seconds of [3, 30, 3600]) {
      it(`holds only its endpoint: ${seconds} s, ${JSON.stringify(route)}`, async () => {
        const { ask, get, sent, clock } = setUp(route);
        ask('GET', '/api/users/1', 200);
        ask('POST', '/api/export', 429, seconds);
        await clock.advance(10);
        expect(ask('GET', '/api/users/1', 200).values).toEqual(['body']);
        times(6, () => get('/api/unseen'));
        expect(sent().length).toBe(6);
      });
    }
  }

  it('closes that endpoint, if it is too long', () => {
    const { ask, http } = setUp();
    ask('POST', '/api/export', 429, 3600);
    expect(observe(http.post('/api/export', null)).error).toBeInstanceOf(RateLimitError);
  });

  it('teaches no pace to the others, however often it comes', async () => {
    const { ask, get, sent, clock } = setUp();
    ask('POST', '/api/export', 429, 30);
    for (let round = 0; round < 2; round++) {
      await clock.advance(1000);
      times(6, () => get('/api/users/1'));
      const rest = sent();
      rest.forEach((request) => answer(request));
      expect(rest.length).toBe(6);
      await clock.advance(30_100);
      answer(sent()[0], 429, { 'Retry-After': '30' });
    }
  });

  it('holds the whole server while a second endpoint has one too', async () => {
    const { ask, get, sent, clock } = setUp();
    ask('GET', '/api/a', 429, 5);
    ask('GET', '/api/b', 429, 3600);
    get('/api/c');
    await clock.advance(4999);
    expect(sent()).toEqual([]);
    await clock.advance(1);
    answer(sent()[0]);
    expect(urlsOf(sent())).toEqual(['/api/c']);
  });
});
