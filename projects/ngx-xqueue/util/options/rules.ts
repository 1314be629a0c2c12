/** What a value must be, in words and as a test. */
export interface Rule {
  /** Completes the sentence "... must be". */
  readonly description: string;
  accepts(value: unknown): boolean;
}

/** A rule for numbers. */
export function numberRule(description: string, accepts: (value: number) => boolean): Rule {
  return { description, accepts: (value) => typeof value === 'number' && accepts(value) };
}

/** A rule for objects that have this method. */
export function methodRule(description: string, method: string): Rule {
  return {
    description,
    accepts: (value) => typeof (value as Record<string, unknown> | null)?.[method] === 'function',
  };
}

/** A rule for a choice among strings. */
export function oneOf(...choices: string[]): Rule {
  return {
    description: `one of "${choices.join('", "')}"`,
    accepts: (value) => choices.includes(value as string),
  };
}

function integerRule(least: number): Rule {
  const description = `an integer from ${least}, or Infinity`;
  return numberRule(description, (n) => n >= least && Math.floor(n) === n);
}

function typeRule(type: string): Rule {
  return { description: `a ${type}`, accepts: (value) => typeof value === type };
}

/** The kinds of value that options take. */
export const rules = {
  number: numberRule('a number', (n) => !Number.isNaN(n)),
  count: integerRule(1),
  countOrZero: integerRule(0),
  positive: numberRule('a number above 0, or Infinity', (n) => n > 0),
  positiveOrZero: numberRule('a number from 0, or Infinity', (n) => n >= 0),
  finite: numberRule('a finite number above 0', (n) => n > 0 && n < Infinity),
  finiteOrZero: numberRule('a finite number from 0', (n) => n >= 0 && n < Infinity),
  boolean: typeRule('boolean'),
  string: typeRule('string'),
  function: typeRule('function'),
  object: {
    description: 'an object',
    accepts: (value: unknown): boolean => typeof value === 'object' && value !== null,
  },
};
