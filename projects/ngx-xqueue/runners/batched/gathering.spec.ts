import DataLoader from 'dataloader';
import fc from 'fast-check';
import { xBatched } from 'ngx-xqueue/runners';
import { sleep, times } from '../../testing/harness.spec-helper';

describe('the batches of xBatched', () => {
  let batches;
  const echo = (inputs) => (batches.push(inputs), inputs);

  beforeEach(() => (batches = []));

  it('hold all the calls of one turn, and none of the next', async () => {
    const load = xBatched(echo);
    const afterAwaits = async (count) => {
      for (let i = 0; i < count; i++) await null;
      return load(count);
    };
    const depths = [0, 1, 3, 500, 1200, 2000];
    await Promise.all([sleep(0).then(() => load('later')), ...depths.map(afterAwaits)]);
    expect(batches).toEqual([depths, ['later']]);
  });

  it('are those that dataloader makes', async () => {
    const batchesOf = async (load, depths) => {
      batches = [];
      const calls = depths.map(async (depth, key) => {
        for (let i = 0; i < depth; i++) await null;
        return load(key);
      });
      await Promise.all(calls);
      return batches;
    };
    const property = fc.asyncProperty(
      fc.array(fc.nat(40)),
      fc.integer({ min: 1, max: 12 }),
      async (depths, maxSize) => {
        const loader = new DataLoader(async (keys) => echo(keys), { maxBatchSize: maxSize });
        const expected = await batchesOf((key) => loader.load(key), depths);
        expect(await batchesOf(xBatched(echo, { maxSize }), depths)).toEqual(expected);
      },
    );
    await fc.assert(property, { seed: 32, numRuns: 20 });
  });

  it('weigh at most maxWeight, and keep the order of calling', async () => {
    const load = xBatched(echo, { maxWeight: 10, maxSize: 3, weigh: (n) => n });
    await Promise.all([4, 6, 7, 4, 1, 1, 1, 10].map((n) => load(n)));
    expect(batches).toEqual([[4, 6], [7], [4, 1, 1], [1], [10]]);
  });

  it('weigh a Blob by its size, and anything else as 1', async () => {
    const load = xBatched(echo, { maxWeight: 4 });
    await Promise.all(
      [new Blob(['abc']), ...times(3, () => 'long text')].map((input) => load(input)),
    );
    expect(batches.map(({ length }) => length)).toEqual([2, 2]);
  });

  it('have room again when a caller leaves', async () => {
    const controller = new AbortController();
    const load = xBatched(echo, { maxWeight: 10, weigh: (n) => n });
    const calls = [load(1), load(8, controller)];
    controller.abort();
    await Promise.allSettled([...calls, load(9)]);
    expect(batches).toEqual([[1, 9]]);
  });

  it('leave out only the call whose weight is wrong', async () => {
    const load = xBatched(echo, { maxWeight: 10, weigh: (input) => input.weight });
    const inputs = [...[1, 11, -1, NaN].map((weight) => ({ weight })), null, { weight: 2 }];
    const outcomes = await Promise.allSettled(inputs.map((input) => load(input)));
    expect(outcomes.map(({ reason }) => reason?.message)).toEqual([
      undefined,
      "ngx-xqueue: an input's weight must be at most maxWeight, which is 10; received 11",
      'ngx-xqueue: weigh() must be a finite number from 0; received -1',
      'ngx-xqueue: weigh() must be a finite number from 0; received NaN',
      jasmine.stringContaining('null'),
      undefined,
    ]);
    expect(batches).toEqual([[{ weight: 1 }, { weight: 2 }]]);
  });

  it('name a bad cap, and warn of a weigh without one', () => {
    const warn = spyOn(console, 'warn');
    expect(() => xBatched(echo, { maxWeight: 0 })).toThrowError(TypeError, /maxWeight must be/);
    expect(() => xBatched(echo, { weigh: 1 })).toThrowError(TypeError, /weigh must be/);
    xBatched(echo, { weigh: () => 1 });
    expect(warn).toHaveBeenCalledOnceWith(jasmine.stringContaining('Set "maxWeight" too'));
  });
});
