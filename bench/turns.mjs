import { each } from './format.mjs';
import { repeats } from './scale.mjs';
import { median } from './workloads.mjs';

/**
 * The median figure of each item. One process can be far quicker or slower than the next, and the
 * machine's speed drifts, so the items take turns.
 */
export async function inTurns(turns, items, measure) {
  const figures = await each(Array(repeats(turns)), () => each(items, measure));
  return items.map((_, i) => median(figures.map((turn) => turn[i])));
}
