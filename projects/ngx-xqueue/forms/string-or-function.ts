import type { ɵRule } from 'ngx-xqueue/private';

export const STRING_OR_FUNCTION: ɵRule = {
  description: 'a string or a function',
  accepts: (value) => typeof value === 'string' || typeof value === 'function',
};
