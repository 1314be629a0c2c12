import { untracked } from '@angular/core';
import type { RetryOptions } from 'ngx-xqueue';
import { type ɵJobRef, ɵnoop } from 'ngx-xqueue/private';
import { ɵcountOutboxCalls, ɵlastValue } from 'ngx-xqueue/angular/private';
import { isObservable } from 'rxjs';

/** How a turn ends. */
export type TurnEnding<R = unknown> =
  | { readonly status: 'saved'; readonly result: R }
  | { readonly status: 'failed'; readonly error: unknown }
  | { readonly status: 'superseded' | 'canceled' };

/** What a submission asks its queue to do for one value. */
export interface TurnRequest {
  /** The lane's name in the queue. */
  readonly lane: string;
  readonly retry: RetryOptions | undefined;
  /** Stands for the submission. */
  readonly owner: object;
  callAction(signal: AbortSignal): unknown;
  /** Runs before the lane's next turn starts, so that it can halt the lane in time. */
  onEnd(ending: TurnEnding): void;
}

/** For each submission whose action has run: whether its last call went to the outbox. */
const usesOutbox = new WeakMap<object, boolean>();

/** One value's place in its lane. */
export class Turn {
  /** Missing while the lane is halted. */
  job: ɵJobRef | undefined;
  /** Whether the action has called `XOutbox.send`, which keeps the order from there on. */
  isWithOutbox = false;
  /** Whether a later value was started early. This one must then not be sent again. */
  isOvertaken = false;
  #hasStarted = false;
  #earlyCall: { result: Promise<unknown>; controller: AbortController } | undefined;

  constructor(readonly request: TurnRequest) {}

  /** The submission's `retry`, except that it never puts this value after a later one. */
  get retry(): RetryOptions | undefined {
    const { retry } = this.request;
    if (!retry) return undefined;
    const when = (error: unknown, attempt: number): boolean => {
      this.isWithOutbox = false;
      return !this.isOvertaken && (retry.when ? retry.when(error, attempt) : true);
    };
    return { ...retry, when };
  }

  /**
   * Whether the action may be called ahead of its turn, because it will go to the outbox. An action
   * that has never run gets the benefit of the doubt only when there is no later chance.
   */
  canStartEarly(isLastChance: boolean): boolean {
    return !this.#hasStarted && (usesOutbox.get(this.request.owner) ?? isLastChance);
  }

  /** Calls the action now. Its result is kept until the turn comes. */
  startEarly(): void {
    const controller = new AbortController();
    const result = new Promise((resolve) => {
      const returned = untracked(() => this.#callAction(controller.signal));
      resolve(isObservable(returned) ? ɵlastValue(returned, controller.signal) : returned);
    });
    result.catch(ɵnoop);
    this.#earlyCall = { result, controller };
  }

  /** The task of its job. */
  run(signal: AbortSignal): unknown {
    const earlyCall = this.#earlyCall;
    if (!earlyCall) return this.#callAction(signal);
    this.#earlyCall = undefined;
    signal.addEventListener('abort', () => earlyCall.controller.abort(signal.reason));
    return earlyCall.result;
  }

  end(ending: TurnEnding): void {
    this.#earlyCall?.controller.abort();
    untracked(() => this.request.onEnd(ending));
  }

  #callAction(signal: AbortSignal): unknown {
    this.#hasStarted = true;
    const callsBefore = ɵcountOutboxCalls();
    const returned = this.request.callAction(signal);
    this.isWithOutbox = ɵcountOutboxCalls() > callsBefore;
    usesOutbox.set(this.request.owner, this.isWithOutbox);
    return returned;
  }
}
