import { times } from '../../testing/harness.spec-helper';
import { itemOf, script } from './draw-app.spec-helper';
import { play } from './play.spec-helper';

const GET = itemOf('GET', 'items');
const DELETE = itemOf('DELETE', 'items');
const POST = itemOf('POST', 'items');
const search = () => ({ method: 'GET', path: '/api/search' });
const windowOf = (limit, interval, format = undefined) => ({
  kind: 'fixed',
  limit,
  interval,
  format,
});
const resultsOf = (requests) => [...new Set(requests.map(({ result }) => result?.name ?? result))];
const endOf = (requests) => Math.max(...requests.map(({ endedAt }) => endedAt));

for (const client of ['autoThrottle', 'route', 'queuedFetch']) {
  /** Plays `[at, count, requestOf, more]` for each action. Gives the requests of each. */
  async function run(server, ...steps) {
    const { add, actions } = script();
    for (const [at, count, requestOf, more] of steps) add(at, 'batch', count, requestOf, more);
    const settings = { service: 40, jitter: [5, 20], ...server };
    const { requests } = await play({ seed: 1, client, server: settings, actions });
    return actions.map((action) => requests.filter((request) => request.action === action));
  }

  describe(`through ${client},`, () => {
    beforeEach(() => spyOn(console, 'warn'));

    describe('a server that has not pushed back', () => {
      for (const [count, service] of [
        [55, 300],
        [100, 5000],
      ]) {
        it(`answers ${count} GETs of ${service} ms half a second later at most, and the next at once`, async () => {
          const [first, second] = await run({ service }, [0, count, GET], [60_000, count, GET]);
          expect(endOf(first)).toBeLessThan(service + 500);
          expect(endOf(second)).toBeLessThan(60_000 + service + 21);
        });
      }

      it('gets 55 GETs at once, with 59 of its quota left', async () => {
        const [, batch] = await run(
          { limiter: windowOf(100, 30_000, 'draft8') },
          [0, 41, GET],
          [1000, 55, GET],
        );
        expect(endOf(batch)).toBeLessThan(1061);
      });
    });

    if (client !== 'queuedFetch') {
      it("a request's own timeout bounds its waits", async () => {
        const trouble = { from: 0, to: Infinity, status: 429, wait: 4 };
        const impatient = (i) => ({ ...DELETE(i), timeout: 1500 });
        const [lone, batch] = await run({ trouble }, [0, 1, impatient], [100_000, 70, impatient]);
        expect([resultsOf(lone), endOf(lone) < 100]).toEqual([[429], true]);
        expect(endOf(batch)).toBeLessThanOrEqual(101_500);
      });
    }

    it('a few writes outlast a short window in which lone requests have given up', async () => {
      const clicks = times(12, (i) => [i * 80, 1, search]);
      const actions = await run({ limiter: windowOf(10, 4000) }, ...clicks, [2500, 30, DELETE]);
      expect([resultsOf(actions.at(-2)), resultsOf(actions.at(-1))]).toEqual([[429], [200]]);
    });

    it('a few writes are finished, though the server has just failed a whole batch', async () => {
      const steps = [
        [0, 3, GET],
        [500, 5, DELETE],
        [14_500, 6, POST],
      ];
      const [, first, second] = await run({ limiter: windowOf(3, 14_000) }, ...steps);
      expect([first.some(({ result }) => result === 200), resultsOf(second)]).toEqual([
        false,
        [200],
      ]);
    });

    describe('a broken item', () => {
      const SCATTERED = times(10, (i) => 7 + 11 * i);
      for (const status of [503, 429]) {
        for (const [name, items, workers, longest] of [
          ['among 120', [17], undefined, 700],
          ['and nine more among 120', SCATTERED, undefined, 700],
          ['and its nine neighbours', times(10, (i) => 20 + i), undefined, 3000],
          ['in a loop', [17], 6, 1600],
          ['and nine more in a loop', SCATTERED, 6, 2500],
        ]) {
          it(`with ${status}, ${name}, holds up no other`, async () => {
            const [all] = await run({ broken: { items, status } }, [0, 120, GET, { workers }]);
            const healthy = all.filter(({ item }) => !items.includes(item));
            expect([
              resultsOf(healthy),
              resultsOf(all.filter((each) => !healthy.includes(each))),
            ]).toEqual([[200], [status]]);
            expect(endOf(healthy)).toBeLessThan(longest);
            if (items.length === 1) expect(endOf(all)).toBeLessThan(2000);
          });
        }
      }

      it('among reads that all go at once fails within seconds', async () => {
        for (const status of [429, 503]) {
          const [all] = await run({ broken: { items: [17], status } }, [0, 40, GET]);
          expect([resultsOf(all), endOf(all) < 3000]).toEqual([[200, status], true]);
        }
      });

      for (const wait of [5, 3600]) {
        it(`that asks for ${wait} s holds up no other`, async () => {
          const broken = { items: [17], status: 429, headers: { 'Retry-After': wait } };
          const [all] = await run({ broken }, [0, 120, DELETE]);
          expect(endOf(all.filter(({ result }) => result === 200))).toBeLessThan(600);
          expect(all.filter(({ result }) => result !== 200).map(({ item }) => item)).toEqual([17]);
        });
      }

      it('beside a limit fails alone', async () => {
        const server = { broken: { items: [12], status: 429 }, limiter: windowOf(10, 1000) };
        const [all] = await run(server, [0, 200, DELETE]);
        expect(all.filter(({ result }) => result !== 200).map(({ item }) => item)).toEqual([12]);
        expect(endOf(all.filter(({ result }) => result === 200))).toBeLessThan(1.5 * 19_000);
      });
    });

    describe('a batch', () => {
      it('that is always refused ends together, in about maxHold', async () => {
        const [all] = await run({ trouble: { from: 0, to: Infinity, status: 429 } }, [0, 60, POST]);
        expect(resultsOf(all).sort()).toEqual([429, 'RateLimitError']);
        expect(all.every(({ endedAt }) => endedAt > 60_000 && endedAt < 62_000)).toBeTrue();
        expect(all.flatMap(({ attempts }) => attempts).length).toBeLessThan(40);
      });

      for (const [limit, interval] of [
        [30, 10_000],
        [30, 60_000],
      ]) {
        for (const [name, server] of Object.entries({
          silent: { limiter: windowOf(limit, interval) },
          'with Retry-After': { limiter: windowOf(limit, interval, 'retryAfter') },
          reported: { limiter: windowOf(limit, interval, 'epoch') },
          'hidden by CORS': { limiter: windowOf(limit, interval), refusesWith: 0 },
        })) {
          it(`of writes is finished at any size, against ${limit} in ${interval} ms, ${name}`, async () => {
            for (const size of [5, 30, 31, 32, 33, 45, 50, 51, 100, 200]) {
              const [all] = await run(server, [0, size, DELETE]);
              expect(resultsOf(all)).withContext(`${size}`).toEqual([200]);
              expect(endOf(all))
                .withContext(`${size}`)
                .toBeLessThan(1.3 * (Math.ceil(size / limit) - 1) * interval + 0.7 * interval);
            }
          });
        }
      }

      it('in a loop is finished too', async () => {
        const [all] = await run({ limiter: windowOf(30, 60_000, 'draft6') }, [
          0,
          100,
          POST,
          { workers: 6 },
        ]);
        expect(resultsOf(all)).toEqual([200]);
      });

      it('that outgrows a quota of 15 minutes spends it, and the rest fails promptly', async () => {
        const [all] = await run({ limiter: windowOf(100, 900_000, 'draft7') }, [0, 150, POST]);
        expect(all.filter(({ result }) => result === 200).length).toBe(100);
        expect(resultsOf(all)).toEqual([200, 'RateLimitError']);
        expect(endOf(all)).toBeLessThan(1000);
      });

      it('is finished though a later one takes a whole window', async () => {
        const limiter = windowOf(46, 60_000, 'retryAfter');
        const batches = await run(
          { limiter, service: 0, jitter: [5, 60] },
          [0, 100, DELETE],
          [38_000, 60, itemOf('PUT', 'rows')],
          [58_700, 92, itemOf('PUT', 'cells')],
        );
        expect(resultsOf(batches.flat())).toEqual([200]);
      });

      it('that is refused for good halfway ends, though other work goes on', async () => {
        const broken = { items: times(40, (i) => 20 + i), status: 429 };
        const poll = () => ({ ...search(), holdsFor: 2000 });
        const [all] = await run(
          { broken },
          [0, 60, DELETE],
          [0, 150, poll, { workers: 1, isBackground: true }],
        );
        expect(endOf(all)).toBeLessThan(130_000);
      });

      it('that begins while other work has spent a hidden limit is finished', async () => {
        const server = { limiter: windowOf(10, 1000), refusesWith: 0 };
        for (const size of [4, 100]) {
          const [, late] = await run(server, [0, 60, DELETE], [1950, size, itemOf('PUT', 'rows')]);
          expect(resultsOf(late)).withContext(`${size}`).toEqual([200]);
        }
      });

      it('to a server that cannot be reached fails as with no library', async () => {
        const server = { trouble: { from: 0, to: Infinity, status: 0 }, refusesWith: 0 };
        const [few, many] = await run(server, [0, 20, DELETE], [5000, 200, DELETE]);
        expect([resultsOf([...few, ...many]), endOf(few) < 100, endOf(many) < 5600]).toEqual([
          [0],
          true,
          true,
        ]);
      });
    });

    describe('a person', () => {
      it('is answered at once in the first window of background work, which still takes all of it', async () => {
        const server = { limiter: windowOf(100, 30_000, 'draft8') };
        const [work, [click]] = await run(
          server,
          [0, 250, POST, { isBackground: true }],
          [7000, 1, search],
        );
        expect([click.result, click.endedAt < 7061]).toEqual([200, true]);
        expect(work.filter(({ endedAt }) => endedAt < 30_000).length).toBe(99);
      });

      for (const status of [429, 503]) {
        it(`waits once for a server that answers ${status} to everything, and not once it is back`, async () => {
          const trouble = { from: 0, to: 30_000, status, wait: 5 };
          const searches = (
            await run(
              { trouble },
              ...[0, 8000, 16_000, 29_000, 31_000].map((at) => [at, 1, search]),
            )
          ).flat();
          expect(
            searches.map(({ madeAt, endedAt }) => Math.round((endedAt - madeAt) / 1000)),
          ).toEqual([5, 0, 0, 0, 0]);
          expect(searches.at(-1).result).toBe(200);
        });
      }

      it('does not wait because an import is refused too', async () => {
        const trouble = { from: 200, to: Infinity, status: 429 };
        const [, [first], [second]] = await run(
          { trouble },
          [0, 400, POST],
          [3000, 1, search],
          [6000, 1, search],
        );
        expect([first.attempts.length, first.endedAt < 4100, second.endedAt < 6021]).toEqual([
          2,
          true,
          true,
        ]);
      });

      it('is not signed in again and again beside a long poll', async () => {
        const poll = () => ({ ...search(), holdsFor: 500 });
        const signIn = () => ({ method: 'POST', path: '/api/sign-in', item: 0 });
        const [, [refused]] = await run(
          { broken: { items: [0], status: 429 } },
          [0, 90, poll, { workers: 1 }],
          [32_000, 1, signIn],
        );
        expect([refused.result, refused.attempts.length]).toEqual([429, 1]);
      });

      it('has a lone background write sent with the last tenth of a quota', async () => {
        const server = { limiter: windowOf(100, 600_000, 'draft8') };
        const [, [edit]] = await run(
          server,
          [0, 95, GET],
          [2000, 1, itemOf('PUT', 'items'), { isBackground: true }],
        );
        expect([edit.result, edit.endedAt < 2061]).toEqual([200, true]);
      });
    });
  });
}
