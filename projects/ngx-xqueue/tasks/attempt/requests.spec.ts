import {
  HttpBackend,
  HttpClient,
  HttpErrorResponse,
  HttpHeaders,
  HttpResponse,
  provideHttpClient,
  withInterceptors,
} from '@angular/common/http';
import { TestBed } from '@angular/core/testing';
import { provideXQueue } from 'ngx-xqueue';
import { withHttpRoutes, xQueueInterceptor } from 'ngx-xqueue/http';
import { defer } from 'rxjs';
import { times } from '../../testing/harness.spec-helper';
import { countsOf, read, setUpLists } from '../tasks.spec-helper';

const ROWS = times(60, (i) => i + 1);

describe('a task whose request waits in the throttle', () => {
  let clock, listOf, http, sent, stored, lockedUntil;

  beforeEach(() => {
    [sent, stored, lockedUntil] = [[], [], 0];
    const answer = async ({ url, body }) => {
      sent.push(body);
      await clock.sleep(20);
      const seconds = Math.ceil((lockedUntil - clock.now()) / 1000);
      if (seconds > 0)
        throw new HttpErrorResponse({
          status: 429,
          url,
          headers: new HttpHeaders({ 'Retry-After': `${seconds}` }),
        });
      stored.push(body);
      return new HttpResponse({ url, body });
    };
    ({ clock, listOf } = setUpLists([
      provideHttpClient(withInterceptors([xQueueInterceptor])),
      provideXQueue(withHttpRoutes([{ match: '/api' }])),
      { provide: HttpBackend, useValue: { handle: (request) => defer(() => answer(request)) } },
    ]));
    http = TestBed.inject(HttpClient);
  });

  async function refusedImport(options = {}, request = (row) => http.post('/api/rows', row)) {
    lockedUntil = clock.now() + 30_000;
    const list = listOf(request, { concurrency: 1, ...options });
    list.addAll(ROWS);
    await clock.advance(1000);
    return list;
  }

  it('shows as waiting, outlasts a patience from its first request on, and does not stall', async () => {
    const list = await refusedImport({ stallTimeout: 5000 });
    expect([list.counts(), read(list, 'waitingFor')[0]]).toEqual([
      countsOf({ waiting: 60 }),
      'server',
    ]);
    await clock.advance(40_000);
    expect([list.counts(), stored, read(list, 'attempts')]).toEqual([
      countsOf({ done: 60 }),
      ROWS,
      ROWS.map(() => 1),
    ]);
  });

  for (const whose of ['list', 'task']) {
    it(`is held by its ${whose}'s pause, for longer than maxHold`, async () => {
      const list = await refusedImport();
      const paused = whose === 'list' ? list : list.tasks()[0];
      paused.pause();
      await clock.advance(600_000);
      expect([sent, read(list, 'waitingFor')[0]]).toEqual([[1], 'paused']);
      lockedUntil = clock.now() + 5000;
      paused.resume();
      await clock.advance(20_000);
      expect([list.counts(), stored]).toEqual([countsOf({ done: 60 }), ROWS]);
    });
  }

  it('is held if it is refused during the pause', async () => {
    lockedUntil = clock.now() + 2000;
    const list = listOf((row) => http.post('/api/rows', row));
    list.addAll([1, 2]);
    list.pause();
    await clock.advance(20_000);
    expect([sent, list.counts()]).toEqual([[1, 2], countsOf({ waiting: 2 })]);
  });

  it('holds up no other write to its address while it is paused', async () => {
    const list = await refusedImport({}, (row) => http.put('/api/rows/1', row));
    list.pause();
    await clock.advance(40_000);
    http.put('/api/rows/1', 'other').subscribe();
    await clock.advance(100);
    list.cancelAll();
    list.resume();
    await clock.advance(1000);
    expect(stored).toEqual(['other']);
  });
});

describe("a task's retries", () => {
  async function attemptsOf(progressOf) {
    const { clock, listOf } = setUpLists();
    const delays = [];
    const worker = (_, { attempt, setProgress }) => {
      setProgress(progressOf(attempt));
      throw new Error('Cut');
    };
    const task = listOf(worker, {
      retry: { retries: 2, delay: (_, count) => (delays.push(count), 10) },
    }).add(1);
    await clock.advance(1000);
    return [task.status(), delays.join('')];
  }

  it('are counted anew after each attempt that gets further', async () => {
    expect(await attemptsOf((attempt) => Math.min(attempt, 5) / 10)).toEqual(['failed', '111112']);
  });

  it('end if each attempt only does the same again', async () => {
    expect(await attemptsOf(() => 1)).toEqual(['failed', '12']);
  });
});
