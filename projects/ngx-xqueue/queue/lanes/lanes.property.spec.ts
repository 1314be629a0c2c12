import fc from 'fast-check';
import { XQueue } from 'ngx-xqueue/core';
import { ManualClock } from 'ngx-xqueue/testing';

const INTERVAL = 100;
const LANES = [undefined, 'a', 'b', 'c'];
const maybe = (arbitrary) => fc.option(arbitrary, { nil: undefined, freq: 2 });
const between = (min, max) => fc.integer({ min, max });
const step = (type, fields = {}) => fc.record({ type: fc.constant(type), ...fields });

const settings = fc.record({
  concurrency: between(1, 5),
  cost: between(4, 12),
  requests: between(2, 6),
  share: fc.constantFrom(0, 0.25, 0.5),
  laneConcurrency: fc.constantFrom(1, 1, 2),
  laneCost: maybe(between(3, 6)),
});
const add = step('add', {
  lane: fc.constantFrom(...LANES),
  priority: fc.constantFrom(0, 0, 0, 1, -1),
  cost: between(0, 3),
  actual: maybe(between(0, 5)),
  duration: between(0, 120),
  failures: fc.constantFrom(0, 0, 1, 2),
  retries: between(0, 2),
  delay: between(0, 60),
  timeout: maybe(between(1, 100)),
});
const steps = fc.array(
  fc.oneof(
    { arbitrary: add, weight: 12 },
    { arbitrary: step('advance', { by: between(1, 150) }), weight: 3 },
    step('cancel', { pick: fc.nat() }),
    step('setPriority', { pick: fc.nat(), priority: between(-1, 1) }),
    step('pause'),
    { arbitrary: step('start'), weight: 2 },
  ),
  { maxLength: 60, size: 'max' },
);

function assert(isTrue, rule) {
  if (!isTrue) throw new Error(rule);
}

const sum = (items, key) => items.reduce((total, item) => total + item[key], 0);

/** Drives a queue, and judges in the plainest way each start and each wait. */
class Model {
  clock = new ManualClock();
  isPaused = false;
  tasks = [];
  /** Functions that have not returned. Their tasks may have ended. */
  calls = new Set();
  spent = [];
  broken = [];
  /** For each lane, the lanes that have had a turn at its priority while it could have gone. */
  passedBy = new Map(LANES.map((lane) => [lane, new Set()]));

  constructor(settings) {
    const { concurrency, cost, requests, share, laneConcurrency, laneCost } = settings;
    this.settings = settings;
    this.queue = new XQueue({
      clock: this.clock,
      concurrency,
      rateLimit: [
        { limit: cost, interval: INTERVAL },
        { limit: requests, interval: INTERVAL, unit: 'requests' },
      ],
      reserve: { share },
      perLane: {
        concurrency: laneConcurrency,
        rateLimit: laneCost && { limit: laneCost, interval: INTERVAL },
      },
    });
  }

  inState(state) {
    return this.tasks.filter((task) => task.state === state);
  }

  get recent() {
    return this.spent.filter(({ at }) => at > this.clock.now() - INTERVAL);
  }

  /** The task of this lane that nothing but the whole queue's limits can hold back. */
  candidateOf(lane) {
    const { laneConcurrency, laneCost = Infinity } = this.settings;
    const ofLane = (item) => item.lane === lane;
    const waiting = this.inState('waiting').filter(ofLane);
    const ready = waiting.filter(({ readyAt }) => readyAt <= this.clock.now());
    if (!lane) return ready.sort((a, b) => b.priority - a.priority)[0];
    const busy = [...this.calls].filter(ofLane).length + waiting.length - ready.length;
    const fits = sum(this.recent.filter(ofLane), 'cost') + ready[0]?.cost <= laneCost;
    return busy < laneConcurrency && fits ? ready[0] : undefined;
  }

  /** The candidates with the highest priority. */
  get contenders() {
    const candidates = LANES.map((lane) => this.candidateOf(lane)).filter(Boolean);
    const highest = Math.max(...candidates.map(({ priority }) => priority));
    return candidates.filter(({ priority }) => priority === highest);
  }

  fits(task) {
    const { concurrency, cost, requests, share } = this.settings;
    const hasRoom = (used, amount, limit) =>
      used + amount <=
      (task.priority >= 1 || !amount ? limit : Math.max(limit - Math.ceil(limit * share), amount));
    return (
      !this.isPaused &&
      hasRoom(this.inState('running').length, 1, concurrency) &&
      hasRoom(sum(this.recent, 'cost'), task.cost, cost) &&
      hasRoom(sum(this.recent, 'requests'), 1, requests)
    );
  }

  async apply(step) {
    const picked = this.tasks[step.pick % this.tasks.length];
    if (step.type === 'add') this.add(step);
    if (step.type === 'pause' || step.type === 'start') {
      this.isPaused = step.type === 'pause';
      this.queue[step.type]();
    } else if (picked && picked.state !== 'ended') {
      // Such a change may hand a lane's turn to another of its tasks.
      for (const passers of this.passedBy.values()) passers.clear();
      if (step.type === 'cancel') picked.state = 'ended';
      else picked.priority = step.priority;
      this.queue[step.type](picked.id, step.priority);
    }
    await this.clock.advance(step.by ?? 0);
    this.verify();
  }

  add(step) {
    const { lane, priority, cost, actual, timeout, retries, delay } = step;
    const task = { ...step, id: `${this.tasks.length}`, state: 'waiting', readyAt: 0 };
    const actualCost = actual === undefined ? undefined : () => actual;
    const options = {
      id: task.id,
      lane,
      priority,
      cost,
      actualCost,
      timeout,
      retry: { retries, delay },
    };
    const settle = () => (task.isSettled = true);
    this.tasks.push(task);
    this.queue.add((options) => this.run(task, options), options).then(settle, settle);
  }

  judgeStart(task) {
    const { lane, id } = task;
    const isAhead = (other) => other.lane === lane && +other.id < +id && !other.attempt;
    assert(!lane || !this.inState('waiting').some(isAhead), `order: ${id} passed one of its lane`);
    assert(this.candidateOf(lane) === task, `lane: ${id} started while its lane was busy`);
    assert(this.fits(task), `limit: ${id} exceeded one`);
    const { contenders } = this;
    assert(contenders.includes(task), `priority: ${id} passed a more urgent task`);
    for (const [other, passers] of this.passedBy) {
      const isPassed = other !== lane && contenders.some((rival) => rival.lane === other);
      // A lane keeps its turn while it is outranked, but the others' turns then do not count.
      if (!isPassed) passers.clear();
      assert(!passers.has(lane), `starved: lane ${other} was passed twice by lane ${lane}`);
      if (isPassed) passers.add(lane);
    }
  }

  run(task, { attempt, signal }) {
    try {
      this.judgeStart(task);
    } catch (error) {
      this.broken.push(error.message);
    }
    const spending = { at: this.clock.now(), lane: task.lane, cost: task.cost, requests: 1 };
    const call = { lane: task.lane };
    Object.assign(task, { state: 'running', attempt });
    this.spent.push(spending);
    this.calls.add(call);
    signal.onabort = () => task.state === 'running' && this.fail(task);
    const end = (resolve, reject) => {
      const fails = attempt <= task.failures;
      this.calls.delete(call);
      if (!signal.aborted && fails) this.fail(task);
      else if (!signal.aborted) this.succeed(task, spending);
      (fails ? reject : resolve)();
    };
    // A fraction of its own keeps it from ending at the very moment of one of the queue's deadlines.
    const duration =
      task.duration + (Math.imul(this.spent.length ** 3, 2654435761) >>> 12) / 2 ** 21;
    return { then: (...callbacks) => this.clock.setTimer(() => end(...callbacks), duration) };
  }

  fail(task) {
    task.state = task.attempt > task.retries ? 'ended' : 'waiting';
    task.readyAt = this.clock.now() + task.delay;
  }

  succeed(task, spending) {
    const difference = (task.actual ?? task.cost) - task.cost;
    task.state = 'ended';
    if (difference < 0) spending.cost += difference;
    else this.spent.push({ at: this.clock.now(), lane: task.lane, cost: difference, requests: 0 });
  }

  verify() {
    const { queue, contenders } = this;
    assert(!this.broken.length, this.broken[0]);
    assert(queue.pending === this.inState('running').length, 'pending is wrong');
    assert(queue.size === this.inState('waiting').length, 'size is wrong');
    // Among equals, the one whose turn it is keeps it until it fits.
    assert(
      !contenders.length || contenders.some((task) => !this.fits(task)),
      'idle: a task could start, but waits',
    );
    const next = queue.inspect().find(({ waitingFor }) => /slot|reserve/.test(waitingFor));
    const isAsListed = contenders.some(({ id }) => id === next?.id);
    assert(!next || !next.lane || isAsListed, 'inspect: a task is listed out of turn');
    for (const task of this.tasks)
      assert((task.state === 'ended') === !!task.isSettled, `task ${task.id} is ${task.state}`);
  }
}

describe('lanes, a reserve and both units, against a model', () => {
  it('keep order and limits, starve no lane, and let nothing wait that could start', async () => {
    const property = fc.asyncProperty(settings, steps, async (settings, sequence) => {
      const model = new Model(settings);
      for (const step of [...sequence, { type: 'start' }]) await model.apply(step);
      for (let round = 0; round < 1000 && model.tasks.some((task) => !task.isSettled); round++)
        await model.apply({ type: 'advance', by: 170 });
      assert(
        model.tasks.every((task) => task.isSettled),
        'a promise never settled',
      );
    });
    const { errorInstance, counterexample } = await fc.check(property, {
      seed: 2026,
      numRuns: 150,
    });
    expect(errorInstance?.message).withContext(fc.stringify(counterexample)).toBeUndefined();
  });
});
