import type { TaskOptions } from 'ngx-xqueue/core';
import type { ɵJobRef } from 'ngx-xqueue/private';
import type { Outcome, TaskGroup } from '../task-group';

/** What a `TurnTicket` asks of its queuer. */
export interface TurnTaker<Work, R> {
  /** Whether there is an item for the worker. */
  wantsTurn(): boolean;
  /** Takes the item that gets this turn, if any is left. */
  takeWork(): Work | undefined;
  /** Called once the ticket knows its item, so that the user's code may end the job. */
  onWorkTaken(): void;
  /** Runs one attempt. */
  run(work: Work, options: TaskOptions): R | PromiseLike<R>;
  onEnd(work: Work, outcome: Outcome<R>): void;
  /** The queue has turned the ticket away, or `takeWork` has thrown. No item was taken. */
  onTurnLost(error: unknown): void;
}

/**
 * Keeps one job, the ticket, waiting in the queue for as long as a queuer has an item for its
 * worker. Which item gets the turn is decided when it comes, so items can be reordered until then.
 */
export class TurnTicket<Work, R> {
  #ticket: ɵJobRef | undefined;
  #isSubmitting = false;

  constructor(
    private readonly group: TaskGroup,
    private readonly taker: TurnTaker<Work, R>,
  ) {}

  /** Submits a ticket if one is wanted, or withdraws the one that is not. */
  update(): void {
    if (!this.taker.wantsTurn()) return this.withdraw();
    if (this.#isSubmitting) return;
    this.#isSubmitting = true;
    while (!this.#ticket && this.taker.wantsTurn()) this.#submit();
    this.#isSubmitting = false;
  }

  withdraw(): void {
    const ticket = this.#ticket;
    this.#ticket = undefined;
    if (ticket) this.group.queue.ɵport.cancel([ticket], undefined);
  }

  #submit(): void {
    let work: Work | undefined;
    const task = (options: TaskOptions): R | PromiseLike<R> => {
      if (this.#ticket === ticket) {
        this.#ticket = undefined;
        work = this.#takeWork();
        if (work) this.taker.onWorkTaken();
        else this.#giveTurnBack(ticket);
      }
      return work && ticket.state === 'running' ? this.taker.run(work, options) : (undefined as R);
    };
    const ticket: ɵJobRef = this.group.createJob(task, (outcome) => {
      if (work) return this.taker.onEnd(work, outcome);
      if (this.#ticket !== ticket) return;
      this.#ticket = undefined;
      this.taker.onTurnLost((outcome as PromiseRejectedResult).reason);
    });
    this.#ticket = ticket;
    // `maxWait` is for items: a shared queue's must not end a ticket.
    this.group.submit(ticket, { maxWait: Infinity });
  }

  /** Every item had expired, so the turn must not count against any rate limit. */
  #giveTurnBack(ticket: ɵJobRef): void {
    const port = this.group.queue.ɵport;
    if (ticket.state === 'running') port.refund(ticket);
    port.cancel([ticket], undefined);
  }

  #takeWork(): Work | undefined {
    try {
      return this.taker.takeWork();
    } catch (error) {
      this.taker.onTurnLost(error);
      return undefined;
    }
  }
}
