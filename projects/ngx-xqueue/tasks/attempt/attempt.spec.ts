import { HttpClient, HttpEventType, provideHttpClient } from '@angular/common/http';
import { HttpTestingController, provideHttpClientTesting } from '@angular/common/http/testing';
import { TestBed } from '@angular/core/testing';
import { TimeoutError } from 'ngx-xqueue';
import { catchError, EMPTY } from 'rxjs';
import { never } from '../../testing/harness.spec-helper';
import { read, setUpLists } from '../tasks.spec-helper';

describe('an attempt of a task', () => {
  let clock, listOf, http, server;

  beforeEach(() => {
    ({ clock, listOf } = setUpLists([provideHttpClient(), provideHttpClientTesting()]));
    [http, server] = [TestBed.inject(HttpClient), TestBed.inject(HttpTestingController)];
  });

  describe('with stallTimeout', () => {
    it('runs for as long as it moves, and is cut off when it stands still', async () => {
      let options;
      const task = listOf((_, given) => ((options = given), never()), { stallTimeout: 100 }).add(1);
      for (const progress of [0.1, 0.2, 0.3, 0.3]) {
        await clock.advance(90);
        options.setProgress(progress);
      }
      await clock.advance(9);
      expect(task.status()).toBe('running');
      await clock.advance(1);
      expect(task.error()).toEqual(
        new TimeoutError('ngx-xqueue: a task made no progress for 100 ms'),
      );
      expect([options.signal.reason, clock.timerCount]).toEqual([task.error(), 0]);
    });

    it('takes a transfer of unknown size for progress, and aborts and retries a stalled request', async () => {
      const get = () => http.get('/a', { observe: 'events', reportProgress: true });
      const task = listOf(get, { stallTimeout: 100, retry: { retries: 1, delay: 0 } }).add(1);
      const request = server.expectOne('/a');
      await clock.advance(90);
      request.event({ type: HttpEventType.DownloadProgress, loaded: 5 });
      await clock.advance(90);
      expect(request.cancelled).toBeFalse();
      await clock.advance(10);
      server.expectOne('/a').flush('whole');
      await clock.advance();
      expect([request.cancelled, task.result().body, clock.timerCount]).toEqual([true, 'whole', 0]);
    });

    it('leaves no timer after a cancel or a throw', async () => {
      let signal;
      const list = listOf(
        (input, options) => (input ? JSON.parse('{') : ((signal = options.signal), never())),
        { stallTimeout: 100 },
      );
      list.addAll([false, true])[0].cancel();
      await clock.advance();
      expect([read(list, 'status'), signal.aborted, clock.timerCount]).toEqual([
        ['canceled', 'failed'],
        true,
        0,
      ]);
    });
  });

  for (const observe of ['body', 'events']) {
    it(`fails when the error of a request for its ${observe} was swallowed`, async () => {
      const list = listOf((url) =>
        url ? http.put(url, 1, { observe }).pipe(catchError(() => EMPTY)) : EMPTY,
      );
      list.addAll(['', '/empty', '/broken']);
      server.expectOne('/empty').flush(null, { status: 204, statusText: 'No Content' });
      server.expectOne('/broken').flush('', { status: 500, statusText: 'Error' });
      await clock.advance();
      expect(read(list, 'status')).toEqual(['done', 'done', 'failed']);
      expect(list.tasks()[2].error().message).toContain('swallowed an error');
    });
  }

  it('names a bad option of the list', () => {
    for (const [name, value] of Object.entries({
      needsNetwork: 1,
      stallTimeout: 0,
      guard: 'yes',
      weigh: 5,
    }))
      expect(() => listOf(never, { [name]: value })).toThrowError(
        TypeError,
        new RegExp(`${name} must be`),
      );
  });
});
