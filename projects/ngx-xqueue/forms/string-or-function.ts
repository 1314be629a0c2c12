import type { Rule } from '../util/options/rules';

export const STRING_OR_FUNCTION: Rule = {
  description: 'a string or a function',
  accepts: (value) => typeof value === 'string' || typeof value === 'function',
};
