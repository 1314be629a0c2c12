import type { Clock } from '../../util/clock';

/** How many requests go before anything is known of their server. A browser has six connections. */
export const FIRST_WIDTH = 6;

/** More requests than this are more than a page needs. */
const BULK_SIZE = 50;

/** A program follows one request with the next within this many milliseconds. A person does not. */
const LONGEST_GAP = 50;

/** The runs of so many endpoints are remembered, the most recently begun. */
const MOST_RUNS = 200;

/** Requests that were made together: in one tick, or in a run. */
export interface Group {
  size: number;
}

interface Tick extends Group {
  /** The tick is over once this many microtasks have run. */
  microtasks: number;
}

/** Requests to one endpoint, each made right after the one before or right after an answer. */
interface Run extends Group {
  open: number;
  /** The last moment at which a program would make the next request. */
  cueAt: number;
  /** Whether no answer has come since the last request was made. */
  awaitsAnswer: boolean;
}

/** Tells bulk work from requests that a person waits for, by how they are made. */
export class BulkDetector {
  readonly #clock: Clock;
  readonly #runs = new Map<string, Run>();
  #tick: Tick | undefined;

  constructor(clock: Clock) {
    this.#clock = clock;
  }

  /** Counts a request that is being made. Without `mayDefer`, it does not wait for its tick to end. */
  add(endpoint: string, mayDefer: boolean): Company {
    if (!this.#tick?.microtasks) {
      this.#tick = { size: 0, microtasks: 0 };
      extend(this.#tick);
    }
    this.#tick.size++;
    return new Company(this.#tick, this.#joinRun(endpoint), mayDefer, this.#clock);
  }

  /** A request that comes out of step with a run that is under way is someone else's, and joins none. */
  #joinRun(endpoint: string): Run | undefined {
    const now = this.#clock.now();
    let run = this.#runs.get(endpoint);
    if (!run || now > run.cueAt + LONGEST_GAP) {
      if (run?.open) return undefined;
      run = { size: 0, open: 0, cueAt: now, awaitsAnswer: true };
      this.#runs.delete(endpoint);
      this.#runs.set(endpoint, run);
      if (this.#runs.size > MOST_RUNS) this.#runs.delete(this.#runs.keys().next().value!);
    }
    run.size++;
    run.open++;
    run.cueAt = now;
    run.awaitsAnswer = true;
    return run;
  }
}

/** The requests with which one request was made. */
export class Company {
  readonly #isLateInRun: boolean;
  readonly #clock: Clock;
  #mustDefer: boolean;
  #hasEnded = false;

  constructor(
    readonly tick: Tick,
    readonly run: Run | undefined,
    mayDefer: boolean,
    clock: Clock,
  ) {
    this.#isLateInRun = !!run && run.size > BULK_SIZE;
    this.#mustDefer = mayDefer && tick.size > FIRST_WIDTH;
    this.#clock = clock;
  }

  /** The bulk work that the request is part of. The first of a tick learn that only as it goes on. */
  get bulk(): Group | undefined {
    if (this.tick.size > BULK_SIZE) return this.tick;
    return this.#isLateInRun ? this.run : undefined;
  }

  /**
   * Calls `send` at once for the first few of a tick, and for the rest in a microtask. By then it is
   * known whether they are bulk work, which must not reach its server all at once.
   */
  whenCounted(send: () => void): void {
    if (!this.#mustDefer) return send();
    this.#mustDefer = false;
    extend(this.tick, send);
  }

  /** The request was answered as it was made, as by a cache, and is no work for a server. */
  uncount(): void {
    this.tick.size--;
    if (this.run) this.run.size--;
  }

  /** Call it before the caller hears of the answer, and makes the next request. */
  end(isAnswered: boolean): void {
    const { run } = this;
    if (!run || this.#hasEnded) return;
    this.#hasEnded = true;
    run.open--;
    if (!isAnswered) return;
    // A pool of workers goes on at the first answer, and a loop over batches at the last.
    if (run.awaitsAnswer || !run.open) run.cueAt = this.#clock.now();
    run.awaitsAnswer = false;
  }
}

/** Keeps the tick going until `then` has run, so that no later request overtakes it. */
function extend(tick: Tick, then?: () => void): void {
  tick.microtasks++;
  Promise.resolve().then(() => {
    tick.microtasks--;
    then?.();
  });
}
