import { DestroyRef, inject, Injectable, PendingTasks, untracked } from '@angular/core';
import { QUEUE_OVERRIDES } from '../../angular/binding/queue-overrides';
import { CONNECTIVITY } from '../../angular/connectivity-token';
import { injectClock } from '../../angular/inject-clock';
import { MONITOR } from '../../angular/monitoring/monitor';
import type { Owner } from '../../angular/owner/owner';
import { PAGE } from '../../angular/page-token';
import { currentZone } from '../../angular/zone';
import { readFailure } from '../../answers/read-failure';
import { retryDelay } from '../../queue/task/retry';
import { LONGEST_NAMED_WAIT, waitBeforeRetry } from '../../util/backoff';
import { TimeoutError } from '../../util/errors';
import { ActionCall } from './action-call';
import { watchGoingOn } from './going-on';
import { nextStep, onSaved } from './next-step';
import {
  type Ending,
  isSetback,
  isUnderWay,
  type Lane,
  type Save,
  type SaveState,
  type Setback,
  willBeSent,
} from './save';

const FIRST_BACKOFF_MS = 1000;

/** What a submission says of a new value. */
export type NewSave = Pick<Save, 'sender' | 'value' | 'author' | 'laneName' | 'record' | 'keeper'>;

/** The values of all submissions. It applies `nextStep`, and belongs to the app to outlive any component. */
@Injectable({ providedIn: 'root' })
export class SaveLanes {
  readonly #app = inject(DestroyRef);
  readonly clock = injectClock();
  readonly #page = inject(PAGE);
  readonly #connectivity = inject(CONNECTIVITY);
  readonly #monitor = inject(MONITOR, { optional: true });
  readonly #pendingTasks = inject(QUEUE_OVERRIDES).pendingTasks ?? inject(PendingTasks);
  readonly #isGoingOn = watchGoingOn();
  readonly #lanes = new Map<unknown, Lane>();
  readonly #followedOwners = new WeakSet<Owner>();
  /** The values that are being sent or pause between attempts, and so keep the app unstable. */
  readonly #busy = new Set<Save>();
  #releasePendingTask: (() => void) | undefined;
  #turn = 0;
  #isLeaving = false;

  constructor() {
    this.#app.onDestroy(this.#page.onExit(() => this.handOverToOutbox()));
    this.#app.onDestroy(this.#connectivity.onOnline(() => this.#retryAll()));
    this.#app.onDestroy(() => untracked(() => this.#advanceAll()));
  }

  /** The values that are in the lane now. */
  savesIn(key: unknown): readonly Save[] {
    return this.#lanes.get(key)?.saves ?? [];
  }

  /** Makes a value that holds the last place of its lane, or that of `order`, until it is requeued. */
  reserve(fields: NewSave, key: unknown, order = this.#nextTurn()): Save {
    const lane = this.#laneOf(key);
    const state: SaveState = { kind: 'reserved' };
    const own = { order, zone: currentZone(), lane, state, attempts: 0, failures: 0 };
    const save = { ...fields, ...own } as Save;
    const last = lane.saves.at(-1);
    lane.saves.push(save);
    if (last && last.order > order) lane.saves.sort(byOrder);
    this.#follow(save.sender.owner);
    this.#page.setHasWork(this, true);
    return save;
  }

  /** Puts the values of one lane into another. */
  merge(from: unknown, into: unknown): void {
    const source = this.#lanes.get(from);
    if (!source) return;
    const lane = this.#laneOf(into);
    for (const save of source.saves) save.lane = lane;
    for (const save of source.running) lane.running.add(save);
    lane.saves = [...lane.saves, ...source.saves.splice(0)].sort(byOrder);
    source.running.clear();
    this.advance(source);
    this.advance(lane);
  }

  /** Has a value wait for its turn, with a new outcome. It goes when its lane is next advanced. */
  requeue(save: Save, turn = this.#nextTurn()): void {
    save.outcome = new Promise((resolve) => (save.settle = resolve));
    save.attempts = 0;
    save.track = this.#monitor?.trackSave(save.laneName);
    this.#set(save, { kind: 'waiting', turn });
  }

  /** Sends those of the values again that have failed, unless the server has asked for a wait. */
  resend(saves: readonly Save[]): Save[] {
    const now = this.clock.now();
    const due = saves.filter(({ state }) => isSetback(state) && state.heldUntil <= now);
    for (const save of due) this.requeue(save, 0);
    for (const { lane } of due) this.advance(lane);
    return due;
  }

  /** Takes a value out of its lane. One that was replaced leaves its failure to its successor. */
  end(save: Save, how: 'saved' | 'skipped' | 'superseded' | 'canceled'): void {
    const { state, failure } = save;
    if (state.kind === 'ended') return;
    this.#set(save, { kind: 'ended', how });
    if (state.kind === 'sending' && how === 'canceled') state.call.abort();
    if (how === 'superseded' && failure) this.#setFailure(latestVersionOf(save), failure);
    if (how === 'saved' || !save.settle) return;
    save.track?.onEnded('canceled', false);
    this.#settle(save, { status: how === 'superseded' ? how : 'canceled' });
  }

  /** A halted value no longer holds up its lane. */
  release(save: Save): void {
    this.#putAside(save, { ...(save.state as Setback), kind: 'failed' });
  }

  /** Writes the waiting values that have only writes to the outbox ahead of them, since the page may go. */
  handOverToOutbox(): void {
    this.#isLeaving = true;
    untracked(() => this.#advanceAll());
    this.#isLeaving = false;
  }

  /** Whether closing the page now would lose a value of the signed-in user's that is on its way. */
  wouldBeLost(): boolean {
    return this.#allSaves().some((save) => {
      const { sender, state, author } = save;
      const isOwners = author.id === undefined || sender.owner.canSendAs(author.id);
      if (sender.options.guard === false || !isOwners || save.finality === 'givenUp') return false;
      if (save.keeper && save.wasRefused) return false;
      if (state.kind !== 'sending') return willBeSent(save) || state.kind === 'reserved';
      const { hasResult, startedAt } = state.call;
      return !sender.destination.isDurable && !hasResult && !this.#isGoingOn(startedAt);
    });
  }

  /** Takes every step that is due, and sets the lane's timer for the next. */
  advance(lane: Lane): void {
    // An action may submit more. The loop below then finds that.
    if (lane.isAdvancing) return;
    lane.isAdvancing = true;
    lane.cancelTimer?.();
    try {
      if (this.#app.destroyed) for (const save of [...lane.saves]) this.end(save, 'canceled');
      this.#takeSteps(lane);
    } finally {
      lane.isAdvancing = false;
    }
    if (!lane.saves.length && this.#lanes.get(lane.key) === lane) this.#lanes.delete(lane.key);
    this.#page.setHasWork(this, this.#lanes.size > 0);
    if (this.#busy.size) return;
    const release = this.#releasePendingTask;
    this.#releasePendingTask = undefined;
    release?.();
  }

  #takeSteps(lane: Lane): void {
    for (;;) {
      const now = this.clock.now();
      const step = nextStep(lane, now, this.#isLeaving);
      if (step.do === 'wait') {
        if (step.until < Infinity)
          lane.cancelTimer = this.clock.setTimer(() => this.advance(lane), step.until - now);
        return;
      }
      if (step.do === 'send') this.#send(step.save, step.passes);
      else if (step.do === 'requeue') this.requeue(step.save, step.turn);
      else this.#cutOff(step.save, step.do);
    }
  }

  #send(save: Save, passes: Save[]): void {
    const { sender, value, author, track } = save;
    for (const earlier of passes) this.#pass(earlier);
    const call = new ActionCall();
    const state: SaveState = { kind: 'sending', since: this.clock.now(), call };
    const write = (signal: AbortSignal): unknown => sender.destination.write(value, author, signal);
    const onEnd = (then: (outcome: unknown) => void) => (outcome: unknown) => {
      if (save.state !== state) return;
      then(outcome);
      this.advance(save.lane);
    };
    save.attempts++;
    this.#set(save, state);
    this.#releasePendingTask ??= this.#pendingTasks.add();
    const start = (): Promise<unknown> => call.start(write, save.zone);
    (track ? track.start(start) : start()).then(
      onEnd((result) => this.#onSaved(save, result)),
      onEnd((error) => this.#onFailed(save, error)),
    );
  }

  #cutOff(save: Save, why: 'recall' | 'timeOut'): void {
    const { call } = save.state as Extract<SaveState, { kind: 'sending' }>;
    if (why === 'recall') {
      save.track?.onEnded('canceled', true);
      this.#set(save, { kind: 'waiting', turn: 0 });
      return call.abort();
    }
    const { timeout } = save.sender.options;
    const waited = timeout ? `${timeout} ms` : 'two minutes, and a newer one waits';
    const error = new TimeoutError(`ngx-xqueue: a save has had no answer for ${waited}`);
    if (!call.isRecallable) {
      // A promise may ignore the abort, and must not land after the next value.
      const { sender, author, laneName, record } = save;
      const fields = { sender, author, laneName, record, value: undefined };
      const ghost = this.reserve(fields, save.lane.key, -1);
      const free = (): void => {
        this.end(ghost, 'canceled');
        this.advance(ghost.lane);
      };
      ghost.finality = 'givenUp';
      call.result.then(free, free);
    }
    this.#onFailed(save, error);
    call.abort(error);
  }

  #onSaved(save: Save, result: unknown): void {
    const { passes, isProvisional } = onSaved(save);
    for (const earlier of passes) this.#pass(earlier);
    save.failure = undefined;
    save.failures = 0;
    save.track?.onEnded('completed', false);
    if (isProvisional) this.#set(save, { kind: 'provisional' });
    else this.end(save, 'saved');
    this.#settle(save, { status: 'saved', result });
  }

  #onFailed(save: Save, error: unknown): void {
    const { retry, onError } = save.sender.options;
    const now = this.clock.now();
    const delay = retry && !save.finality ? retryDelay(retry, error, save.attempts) : undefined;
    save.track?.onEnded('failed', delay !== undefined);
    if (delay !== undefined) return this.#set(save, { kind: 'pausing', until: now + delay });

    const turn = this.#nextTurn();
    const { mayPass = this.#connectivity.isOffline, namedWait = 0 } = readFailure(error) ?? {};
    save.failure = { error, turn };
    save.failures++;
    save.wasRefused = !mayPass;
    const wait = waitBeforeRetry(save.failures, namedWait, FIRST_BACKOFF_MS);
    const { settle } = save;
    save.settle = undefined;
    this.#putAside(save, {
      kind: onError === 'halt' && !save.finality ? 'halted' : 'failed',
      turn,
      retryAt: save.keeper && mayPass ? now + wait : Infinity,
      heldUntil: now + Math.min(namedWait, LONGEST_NAMED_WAIT),
    });
    settle?.(save.sender.onEnding(save, { status: 'failed', error }));
  }

  /** A failed value stays only for a halt, or for an autosave that has nothing newer. */
  #putAside(save: Save, setback: Setback): void {
    if (save.finality === 'givenUp') this.end(save, 'skipped');
    else if (setback.kind === 'halted') this.#set(save, setback);
    else if (save.successor) this.end(save, 'superseded');
    else this.#set(save, save.keeper && !save.finality ? setback : { kind: 'lost' });
  }

  #pass(save: Save): void {
    const { kind } = save.state;
    if (kind === 'sending') save.finality ??= 'overtaken';
    else if (kind === 'provisional') this.end(save, 'saved');
    else this.#set(save, { kind: 'lost' });
  }

  #settle(save: Save, ending: Ending): void {
    const { settle } = save;
    save.settle = undefined;
    settle?.(save.sender.onEnding(save, ending));
  }

  #setFailure(save: Save, failure: Save['failure']): void {
    save.failure = failure;
    save.sender.onChange(save);
  }

  #set(save: Save, state: SaveState): void {
    const { lane } = save;
    save.state = state;
    if (state.kind === 'sending') lane.running.add(save);
    else lane.running.delete(save);
    if (isUnderWay(save) && state.kind !== 'waiting') this.#busy.add(save);
    else this.#busy.delete(save);
    if (state.kind === 'ended') lane.saves.splice(lane.saves.indexOf(save), 1);
    save.sender.onChange(save);
    save.keeper?.();
  }

  #follow(owner: Owner): void {
    if (this.#followedOwners.has(owner)) return;
    this.#followedOwners.add(owner);
    owner.onChange(() => this.#retryAll());
  }

  /** Any failure may have come from the network or the sign-in. A lasting halt is the app's. */
  #retryAll(): void {
    const failed = this.#allSaves().filter(
      (save) => save.state.kind === 'failed' || (isSetback(save.state) && willBeSent(save)),
    );
    for (const save of failed) save.failures = 0;
    this.resend(failed);
    this.#advanceAll();
  }

  #advanceAll(): void {
    for (const lane of [...this.#lanes.values()]) this.advance(lane);
  }

  #allSaves(): Save[] {
    return [...this.#lanes.values()].flatMap(({ saves }) => saves);
  }

  #laneOf(key: unknown): Lane {
    const lane = this.#lanes.get(key) ?? { key, saves: [], running: new Set() };
    this.#lanes.set(key, lane);
    return lane;
  }

  #nextTurn(): number {
    this.#turn++;
    return this.#turn;
  }
}

function byOrder(a: Save, b: Save): number {
  return a.order - b.order;
}

function latestVersionOf(save: Save): Save {
  let latest = save;
  while (latest.successor && latest.state.kind === 'ended') latest = latest.successor;
  return latest;
}
