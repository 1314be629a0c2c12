// Runs in Node and in the browser, each with `gc` exposed.
import { CONTESTANTS } from './contestants.mjs';

const never = () => new Promise(() => undefined);
const pause = () => new Promise((resolve) => setTimeout(resolve, 20));

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

export function assertRan(ran, count) {
  if (ran !== count) throw new Error(`${ran} of ${count} tasks ran`);
}

/** Gets a queue's function for adding from `create`, adds all tasks, and awaits them together. */
export async function timeAll(create, count, optionsOf) {
  let ran = 0;
  const task = async () => ++ran;
  const promises = [];
  const startedAt = performance.now();
  const add = create();
  for (let i = 0; i < count; i++) promises.push(add(task, optionsOf?.(i)));
  const results = await Promise.all(promises);
  const time = performance.now() - startedAt;
  assertRan(ran, count);
  assertRan(new Set(results).size, count);
  return time;
}

function randomPriorities(count) {
  let seed = 1;
  const priorities = Array.from(
    { length: count },
    () => ((seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0) >>> 8) % 1000,
  );
  return (i) => ({ priority: priorities[i] });
}

/** Ten tasks to a lane, dealt out in turn. */
function lanesFor(count) {
  const lanes = Array.from({ length: count / 10 }, (_, i) => `record ${i}`);
  return (i) => ({ lane: lanes[i % lanes.length] });
}

/** Adds tasks behind full slots, and aborts them. One reason serves all, as making it is slow. */
async function timeAborts(create, count) {
  const reason = new Error('aborted');
  let rejected = 0;
  const onRejected = (error) => error === reason && rejected++;
  const startedAt = performance.now();
  const add = create();
  for (let i = 0; i < 8; i++) add(never);
  const controllers = Array.from({ length: count }, () => new AbortController());
  const promises = controllers.map(({ signal }) => add(never, { signal }).catch(onRejected));
  for (let i = count - 1; i >= 0; i--) controllers[i].abort(reason);
  await Promise.all(promises);
  assertRan(rejected, count);
  return performance.now() - startedAt;
}

async function timeDetached(create, count) {
  let ran = 0;
  const task = async () => ++ran;
  const startedAt = performance.now();
  const { add, idle } = create();
  for (let i = 0; i < count; i++) add(task);
  await idle();
  assertRan(ran, count);
  return performance.now() - startedAt;
}

/** Each names the contestant's way to make a queue, and times one whole job on what that makes. */
const WORKLOADS = {
  plain: ['create', (create, count) => timeAll(create, count)],
  priorities: ['create', (create, count) => timeAll(create, count, randomPriorities(count))],
  timeouts: ['create', (create, count) => timeAll(() => create({ timeout: 30_000 }), count)],
  lanes: ['createLanes', (create, count) => timeAll(create, count, lanesFor(count))],
  detached: ['createDetached', timeDetached],
  abort: ['create', timeAborts],
};

/** The time of a first run, and the median of `rounds` more. Each starts on a collected heap. */
export async function measure(rounds, run) {
  const times = [];
  for (let round = 0; round <= rounds; round++) {
    await pause();
    // Firefox gives pages no way to collect.
    globalThis.gc?.();
    times.push(await run());
  }
  return { cold: times[0], warm: median(times.slice(1)) };
}

/**
 * Each run has a new queue, unless `reusesQueue`. The first stays alive, because V8 drops the
 * compiled code of a class with its last instance, which would undo the warm-up.
 */
export function time(name, workload, count, rounds, reusesQueue = false) {
  const [maker, run] = WORKLOADS[workload];
  let first;
  const create = (options) => {
    const queue = (reusesQueue && first) || CONTESTANTS[name][maker](options);
    first ??= queue;
    return queue;
  };
  return measure(rounds, () => run(create, count));
}

/** The warm time of a workload, and then that of one run with ten times the tasks. */
export async function timeGrowth(name, workload, count, rounds) {
  const [maker, run] = WORKLOADS[workload];
  const { warm } = await time(name, workload, count, rounds);
  const { cold } = await measure(0, () => run(CONTESTANTS[name][maker], 10 * count));
  return [warm, cold];
}

async function heapUsed() {
  await pause();
  globalThis.gc();
  return process.memoryUsage().heapUsed;
}

/** The bytes for each waiting task and its promise, and what stays once all have run. Node only. */
export async function memory(name, count, inLanes = false) {
  const add = CONTESTANTS[name].create();
  const optionsOf = inLanes ? lanesFor(count) : undefined;
  await timeAll(() => add, 10_000, optionsOf);
  let release;
  const gate = new Promise((resolve) => (release = resolve));
  const task = () => gate;
  const promises = Array(count).fill(gate);
  const before = await heapUsed();
  for (let i = 0; i < count; i++) promises[i] = add(task, optionsOf?.(i));
  const bytes = ((await heapUsed()) - before) / count;
  release();
  await Promise.all(promises).then(() => promises.fill(gate));
  const left = (await heapUsed()) - before;
  // Using them keeps the queue, the lanes' names and the array alive through the last reading.
  await Promise.all([add(task, optionsOf?.(0)), promises[0]]);
  return { bytes, left };
}

export const userAgent = () => navigator.userAgent;
