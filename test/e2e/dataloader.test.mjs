import assert from 'node:assert/strict';
import { test } from 'node:test';
import { setImmediate as nextTurn } from 'node:timers/promises';
import DataLoader from 'dataloader';
import { xBatched } from 'ngx-xqueue/runners';
import { seededRandom, times } from '../support/wait.mjs';

test('in Node, xBatched makes the batches that dataloader makes', async () => {
  const random = seededRandom(32);
  const below = (most) => Math.floor(random() * most);
  for (let run = 0; run < 30; run++) {
    const maxSize = [2, 5, Infinity][below(3)];
    const callers = times(1 + below(20), () => ({
      turns: below(3),
      awaits: below(2) ? below(5) : below(1500),
      loads: 1 + below(3),
    }));
    const batchesOf = async (makeLoad) => {
      const batches = [];
      const load = makeLoad(async (keys) => (batches.push([...keys]), keys));
      const call = async ({ turns, awaits, loads }, caller) => {
        for (let i = 0; i < turns; i++) await nextTurn();
        for (let i = 0; i < awaits; i++) await null;
        for (let i = 0; i < loads; i++) await load(`${caller}.${i}`);
      };
      await Promise.all(callers.map(call));
      return batches;
    };
    const expected = await batchesOf((bulk) => {
      const loader = new DataLoader(bulk, { maxBatchSize: maxSize, cache: false });
      return (key) => loader.load(key);
    });
    assert.deepEqual(await batchesOf((bulk) => xBatched(bulk, { maxSize })), expected);
  }
});
