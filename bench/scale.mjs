/** `run.mjs --smoke` checks that every section works, at sizes whose figures mean nothing. */
const isSmoke = !!process.env.BENCH_SMOKE;

/** A number of tasks or requests, or a hundredth of it in a smoke run. */
export const scaled = (count) => (isSmoke ? Math.ceil(count / 100) : count);

/** A number of repetitions, or one in a smoke run. */
export const repeats = (count) => (isSmoke ? 1 : count);
