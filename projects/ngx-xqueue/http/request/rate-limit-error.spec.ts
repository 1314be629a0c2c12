import { HttpErrorResponse, HttpHeaders } from '@angular/common/http';
import { XQueue } from 'ngx-xqueue/core';
import { queuedFetch } from 'ngx-xqueue/fetch';
import { RateLimitError } from 'ngx-xqueue/http';
import { ManualClock } from 'ngx-xqueue/testing';
import { throwError } from 'rxjs';
import { times } from '../../testing/harness.spec-helper';
import { answer, setUpHttp } from '../http.spec-helper';

const AN_HOUR = { 'Retry-After': '3600' };

/** What a handler of a 429 reads. */
const fieldsOf = ({ status, statusText, url, headers, error }) => [
  status,
  statusText,
  url,
  headers.get('retry-after'),
  error.message,
];
const fieldsFor = (url) => [
  429,
  'Too Many Requests',
  url,
  '3600',
  jasmine.stringMatching('3600 s'),
];

describe('RateLimitError', () => {
  beforeEach(() => {
    const now = Date.now();
    spyOn(Date, 'now').and.returnValue(now);
  });

  it('reads as a 429 of each request that fails, waiting or new', () => {
    const { get, sent } = setUpHttp({ queue: { concurrency: 1 } });
    const page = (number) => get('/api/a', { params: { page: number } });
    const [, , ...unsent] = [page(0), page(1), page(2), page(3)];
    // The second shows that the trouble is not the first one's own.
    times(2, () => answer(sent()[0], 429, AN_HOUR));
    unsent.push(page(4));
    expect(unsent.map(({ error }) => fieldsOf(error))).toEqual(
      [2, 3, 4].map((number) => fieldsFor(`/api/a?page=${number}`)),
    );
    expect(unsent[0].error).toBeInstanceOf(RateLimitError);
    expect(unsent[0].error).toBeInstanceOf(HttpErrorResponse);
    expect([`${unsent[0].error}`, `${unsent[0].error.error}`]).toEqual(
      times(2, () => jasmine.stringMatching('3600 s')),
    );
    expect(unsent[0].error.headers).toBeInstanceOf(HttpHeaders);
  });

  it('does so for queuedFetch', async () => {
    const url = 'https://api.test/a?page=1';
    const fetch = async () => new Response(null, { status: 429, headers: AN_HOUR });
    const send = queuedFetch(new XQueue({ clock: new ManualClock() }), { fetch });
    await send(url);
    const error = await send(url).catch((thrown) => thrown);
    expect(fieldsOf(error)).toEqual(fieldsFor(url));
    expect(error.headers).toBeInstanceOf(Headers);
  });

  it('does so when made from a message and a time', () => {
    const error = new RateLimitError('3600 s', Date.now() + 3_600_000);
    expect(fieldsOf(error)).toEqual(fieldsFor(null));
    expect(error.headers.get('Date')).toBeNull();
  });

  it("is not taken for a server's refusal by a queue further out", () => {
    const error = new RateLimitError('closed', Date.now() + 1000, '/api');
    const { get } = setUpHttp({ after: [() => throwError(() => error)] });
    expect(get().error).toBe(error);
  });
});
