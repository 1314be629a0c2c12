import type { Clock } from '../../util/clock';
import { isRead } from '../request/retry-policy';

/** How many requests go before anything is known of their server. A browser has six connections. */
export const FIRST_WIDTH = 6;

/** More requests than this are more than a page needs. */
export const LARGE_BATCH = 50;

/** For how long a large batch may be careful with a server that has refused nothing. */
const CAREFUL_START = { least: 450, most: 2000, forEach: 0.9 };

/** A program follows one request with the next within this many milliseconds. A person does not. */
const LONGEST_GAP = 50;

/** The loops of so many endpoints are remembered, the most recently begun. */
const MOST_LOOPS = 200;

/** Reads, or writes, that were made together: in one tick, by one task list, or in a loop. A lone request has its own. */
export interface Batch {
  size: number;
  /** In how many ticks they were made. */
  ticks: number;
  /** How many of its POSTs are for each address. */
  posts?: Map<string, 'one' | 'many'>;
  /** How it has fared at each server. A batch that is remembered must not keep those alive. */
  works?: WeakMap<object, unknown>;
}

/** One synchronous run of code. */
interface Tick {
  size: number;
  /** The tick is over once this many microtasks have run. */
  microtasks: number;
  defers: boolean;
  /** Whether its own code has ended. */
  isCounted: boolean;
  /** The batch of each kind of request. */
  readonly batches: (Batch | undefined)[];
}

/** Requests to one endpoint, each made right after the one before or right after an answer. */
interface Loop {
  readonly batch: Batch;
  lastTick: Tick;
  open: number;
  /** The last moment at which a program would make the next request. */
  cueAt: number;
  /** Whether no answer has come since the last request was made. */
  awaitsAnswer: boolean;
}

/** Tells batches from lone requests, by how they are made. */
export class Batches {
  readonly #clock: Clock;
  readonly #loops = new Map<string, Loop>();
  #tick: Tick | undefined;

  constructor(clock: Clock) {
    this.#clock = clock;
  }

  /** Counts a request that is being made. One that `isUrgent` does not wait for its tick to end. */
  add(
    method: string,
    endpoint: string,
    background: boolean | undefined,
    isUrgent: boolean,
    now: number,
    task?: { joinBatch(kind: number): Batch },
  ): Member {
    if (!this.#tick?.microtasks) {
      this.#tick = { size: 0, microtasks: 0, defers: false, isCounted: false, batches: [] };
      extend(this.#tick);
    }
    const tick = this.#tick;
    const kind = +isRead(method) + (background ? 2 : 0);
    const isLone = background === false;
    tick.size += +!isLone;
    // Once one waits for the end of the tick, all that follow do, so that none overtakes it.
    tick.defers ||= !isUrgent && tick.size > FIRST_WIDTH;
    if (task && !isLone)
      return new Member(task.joinBatch(kind), tick, undefined, tick.defers, this.#clock);
    const key = kind + endpoint;
    let loop = isLone ? undefined : this.#loops.get(key);
    const isInStep = !!loop && now <= loop.cueAt + LONGEST_GAP;
    const known = isInStep ? loop!.batch : !isLone && tick.batches[kind];
    const batch = known || { size: 0, ticks: 1 };
    if (!isLone) tick.batches[kind] ??= batch;
    // One that comes out of step with a loop that is under way is someone else's.
    if (!isInStep) loop = isLone || loop?.open ? undefined : this.#beginLoop(key, batch, tick);
    batch.size++;
    if (loop) {
      batch.ticks += +(loop.lastTick !== tick);
      loop.lastTick = tick;
      loop.open++;
      loop.cueAt = now;
      loop.awaitsAnswer = true;
    }
    return new Member(batch, tick, loop, tick.defers, this.#clock);
  }

  #beginLoop(key: string, batch: Batch, lastTick: Tick): Loop {
    const loop = { batch, lastTick, open: 0, cueAt: 0, awaitsAnswer: true };
    const loops = this.#loops;
    loops.delete(key);
    loops.set(key, loop);
    if (loops.size > MOST_LOOPS) loops.delete(loops.keys().next().value!);
    return loop;
  }
}

/** One request's part in its batch. */
export class Member {
  readonly #tick: Tick;
  readonly #clock: Clock;
  #loop: Loop | undefined;

  /**
   * One that `defers` goes in a microtask. By then it is known whether its batch is large, and so
   * must not reach its server all at once.
   */
  constructor(
    readonly batch: Batch,
    tick: Tick,
    loop: Loop | undefined,
    readonly defers: boolean,
    clock: Clock,
  ) {
    this.#tick = tick;
    this.#loop = loop;
    this.#clock = clock;
  }

  /** Whether it is one of a large batch that was made at once. */
  get isInBurst(): boolean {
    return Math.min(this.batch.size, this.#tick.size) > LARGE_BATCH;
  }

  /** For how long its batch may take care. Thousands keep a page too busy to read an answer soon. */
  get careTime(): number {
    const { least, most, forEach } = CAREFUL_START;
    return Math.min(Math.max(least, this.batch.size * forEach), most);
  }

  /** Whether it is one of many that are still being made, so that more may follow. */
  get mayHaveFollowers(): boolean {
    return !this.#tick.isCounted && this.batch.size > FIRST_WIDTH && this.batch.ticks === 1;
  }

  afterTick(then: () => void): void {
    extend(this.#tick, then);
  }

  /** The request was answered as it was made, as by a cache, and is no work for a server. */
  uncount(): void {
    this.#tick.size--;
    this.batch.size--;
  }

  /** Call it before the caller hears of the answer, and makes the next request. */
  end(isAnswered: boolean): void {
    const loop = this.#loop;
    if (!loop) return;
    this.#loop = undefined;
    loop.open--;
    if (!isAnswered) return;
    // A pool of workers goes on at the first answer, and a loop over chunks at the last.
    if (loop.awaitsAnswer || !loop.open) loop.cueAt = this.#clock.now();
    loop.awaitsAnswer = false;
  }
}

/** Keeps the tick going until `then` has run. */
function extend(tick: Tick, then?: () => void): void {
  tick.microtasks++;
  Promise.resolve().then(() => {
    tick.isCounted = true;
    tick.microtasks--;
    then?.();
  });
}
