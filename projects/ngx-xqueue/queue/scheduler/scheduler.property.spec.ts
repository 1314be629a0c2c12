import fc from 'fast-check';
import { AbortError, CancelError, ExpiredError, TimeoutError, XQueue } from 'ngx-xqueue/core';
import { ManualClock } from 'ngx-xqueue/testing';

const INTERVAL = 100;
const maybe = (arbitrary) => fc.option(arbitrary, { nil: undefined, freq: 2 });
const between = (min, max) => fc.integer({ min, max });
const step = (type, fields = {}) => fc.record({ type: fc.constant(type), ...fields });

const add = step('add', {
  priority: between(-1, 1),
  cost: between(1, 3),
  duration: between(0, 120),
  failures: between(0, 2),
  retries: between(0, 2),
  delay: between(0, 60),
  timeout: maybe(between(1, 100)),
  maxWait: maybe(between(1, 300)),
});
const change = fc.oneof(
  { arbitrary: add, weight: 8 },
  step('abort', { pick: fc.nat() }),
  step('cancel', { pick: fc.nat() }),
  step('setPriority', { pick: fc.nat(), priority: between(-1, 1) }),
  step('clear'),
  step('pause'),
  { arbitrary: step('start'), weight: 2 },
  step('concurrency', { value: between(1, 4) }),
  step('limit', { value: between(3, 7) }),
);
const events = fc.constantFrom(
  'add',
  'completed',
  'error',
  'cancel',
  'next',
  'empty',
  'idle',
  'rateLimit',
);
const steps = fc.array(
  fc.oneof(
    { arbitrary: change, weight: 6 },
    { arbitrary: step('advance', { by: between(1, 150) }), weight: 2 },
    step('listen', { event: events, change }),
  ),
  { maxLength: 60, size: 'max' },
);

function assert(isTrue, rule) {
  if (!isTrue) throw new Error(rule);
}

/** A view of `clock` that keeps its own timers in `timers`. */
function counting(clock, timers) {
  return {
    now: () => clock.now(),
    setTimer(callback, milliseconds) {
      const stop = clock.setTimer(() => (timers.delete(stop), callback()), milliseconds);
      timers.add(stop);
      return () => (timers.delete(stop), stop());
    },
  };
}

/** Drives a queue, and works out on its own, in the plainest way, what the queue should do. */
class Model {
  clock = new ManualClock();
  concurrency = 2;
  limit = 4;
  isPaused = false;
  tasks = [];
  spent = [];
  broken = [];
  timers = new Set();
  queue = new XQueue({
    clock: counting(this.clock, this.timers),
    concurrency: this.concurrency,
    rateLimit: { limit: this.limit, interval: INTERVAL },
    throwOnTimeout: true,
  });

  get running() {
    return this.tasks.filter((task) => task.state === 'running');
  }

  get waiting() {
    return this.tasks.filter((task) => task.state === 'waiting');
  }

  /** The task that has to start now, if there is one. */
  get due() {
    const now = this.clock.now();
    const [first] = this.waiting
      .filter((task) => task.readyAt <= now && !(task.expiresAt <= now))
      .sort((a, b) => b.priority - a.priority || a.id - b.id);
    const spent = this.spent
      .filter(({ at }) => at > now - INTERVAL)
      .reduce((sum, { cost }) => sum + cost, 0);
    const hasRoom = !this.isPaused && this.running.length < this.concurrency;
    return hasRoom && spent + first?.cost <= this.limit ? first : undefined;
  }

  async apply(step) {
    if (step.type === 'listen') this.queue.once(step.event, () => this.change(step.change));
    else if (step.type !== 'advance') this.change(step);
    await this.clock.advance(step.by ?? 0);
    this.verify();
  }

  change(step) {
    const { queue } = this;
    const picked = this.tasks[step.pick % this.tasks.length];
    this.catchUp();
    switch (step.type) {
      case 'add':
        return this.add(step);
      case 'abort':
        this.end(picked, (reason) => reason === 'aborted');
        return picked?.controller.abort('aborted');
      case 'cancel':
        this.end(picked, (reason) => reason instanceof CancelError);
        return queue.cancel(`${picked?.id}`);
      case 'setPriority':
        if (picked) picked.priority = step.priority;
        return queue.setPriority(`${picked?.id}`, step.priority);
      case 'clear':
        for (const task of this.waiting) this.end(task, (reason) => reason instanceof AbortError);
        return queue.clear();
      case 'pause':
      case 'start':
        this.isPaused = step.type === 'pause';
        return queue[step.type]();
      case 'concurrency':
        return (queue.concurrency = this.concurrency = step.value);
      case 'limit':
        return (queue.rateLimit = { limit: (this.limit = step.value), interval: INTERVAL });
    }
  }

  add(step) {
    const { priority, cost, timeout, maxWait, retries, delay } = step;
    const controller = new AbortController();
    const { signal } = controller;
    const expiresAt = this.clock.now() + maxWait;
    const task = {
      ...step,
      id: this.tasks.length,
      state: 'waiting',
      readyAt: 0,
      expiresAt,
      attempts: 0,
      listeners: 0,
      controller,
    };
    for (const [method, count] of [
      ['addEventListener', 1],
      ['removeEventListener', -1],
    ]) {
      signal[method] = (...args) => {
        task.listeners += count;
        EventTarget.prototype[method].apply(signal, args);
      };
    }
    this.tasks.push(task);
    const run = (options) => this.run(task, options);
    const options = {
      id: `${task.id}`,
      priority,
      cost,
      timeout,
      maxWait,
      signal,
      retry: { retries, delay },
    };
    const note = (outcome) => (task.settled = { outcome });
    this.queue.add(run, options).then(note, note);
  }

  run(task, { attempt, signal }) {
    this.catchUp();
    if (this.due !== task) this.broken.push(`rules 1 and 2: task ${task.id} started out of turn`);
    if (attempt !== ++task.attempts) this.broken.push('attempts are counted wrongly');
    Object.assign(task, { state: 'running', expiresAt: NaN });
    this.spent.push({ at: this.clock.now(), cost: task.cost });
    signal.onabort = () => {
      if (signal.reason instanceof TimeoutError)
        this.fail(task, (reason) => reason === signal.reason);
    };
    return {
      then: (resolve, reject) =>
        this.clock.setTimer(() => {
          const fails = attempt <= task.failures;
          if (!signal.aborted && fails) this.fail(task, (reason) => reason === `failed ${attempt}`);
          else if (!signal.aborted) this.end(task, (result) => result === task.id);
          if (fails) reject(`failed ${attempt}`);
          else resolve(task.id);
        }, task.duration),
    };
  }

  fail(task, isRight) {
    if (task.attempts > task.retries) this.end(task, isRight);
    else Object.assign(task, { state: 'waiting', readyAt: this.clock.now() + task.delay });
  }

  end(task, isRight) {
    if (task && task.state !== 'ended') Object.assign(task, { state: 'ended', isRight });
  }

  /** Expires tasks. Those due this very moment may still be in the queue while a listener runs. */
  catchUp() {
    const inQueue = new Set(this.queue.inspect().map(({ id }) => +id));
    for (const task of this.waiting) {
      if (task.expiresAt <= this.clock.now() && !inQueue.has(task.id))
        this.end(task, (reason) => reason instanceof ExpiredError);
    }
  }

  verify() {
    const { queue, clock, tasks } = this;
    this.catchUp();
    assert(!this.broken.length, this.broken[0]);
    assert(!this.due, 'rule 2: a task could start, but waits');
    assert(queue.pending === this.running.length, 'rule 1: pending is wrong');
    assert(queue.size === this.waiting.length, 'rule 4: size is wrong');
    for (const task of tasks) {
      const hasEnded = task.state === 'ended';
      assert(hasEnded === !!task.settled, `rule 3: task ${task.id} is ${task.state}`);
      assert(
        hasEnded ? task.isRight(task.settled.outcome) : !(task.expiresAt <= clock.now()),
        'rule 3: wrong outcome',
      );
      assert(task.listeners === +!hasEnded, 'rule 5: wrong number of abort listeners');
    }
    assert(queue.size || queue.pending || !this.timers.size, 'rule 5: an idle queue holds a timer');
    const { added, completed, failed, canceled } = queue.counts;
    assert(
      added - completed - failed - canceled === queue.size + queue.pending,
      'the counts do not add up',
    );
  }
}

describe('the scheduler, against a model', () => {
  it('keeps its rules through any sequence of changes', async () => {
    const property = fc.asyncProperty(steps, async (sequence) => {
      const model = new Model();
      for (const step of sequence) await model.apply(step);
      model.queue.removeAllListeners();
      let isIdle = false;
      model.queue.onIdle().then(() => (isIdle = true));
      await model.apply({ type: 'start' });
      await model.apply({ type: 'advance', by: 60_000 });
      assert(
        isIdle && model.tasks.every((task) => task.settled),
        'rule 3: a promise never settled',
      );
    });
    await expectAsync(fc.assert(property, { seed: 2026, numRuns: 400 })).toBeResolved();
  });
});
