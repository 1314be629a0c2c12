import { check, invalid } from '../../util/options/check';
import { rules } from '../../util/options/rules';

/** An input's part of `maxWeight`. Throws a `TypeError` if that is no weight, or could never fit. */
export function weighInput<T>(input: T, maxWeight: number, weigh?: (input: T) => number): number {
  const size = typeof Blob !== 'undefined' && input instanceof Blob ? input.size : 1;
  const weight = weigh ? check('weigh()', weigh(input), rules.finiteOrZero) : size;
  if (weight <= maxWeight) return weight;
  throw invalid("an input's weight", `at most maxWeight, which is ${maxWeight}`, weight);
}
