import { ɵcheck, ɵinvalid, ɵrules } from 'ngx-xqueue/private';

/** An input's part of `maxWeight`. Throws a `TypeError` if that is no weight, or could never fit. */
export function weighInput<T>(input: T, maxWeight: number, weigh?: (input: T) => number): number {
  const size = typeof Blob !== 'undefined' && input instanceof Blob ? input.size : 1;
  const weight = weigh ? ɵcheck('weigh()', weigh(input), ɵrules.finiteOrZero) : size;
  if (weight <= maxWeight) return weight;
  throw ɵinvalid("an input's weight", `at most maxWeight, which is ${maxWeight}`, weight);
}
