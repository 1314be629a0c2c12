import { HttpClient, type HttpResponseBase } from '@angular/common/http';
import { ErrorHandler, inject } from '@angular/core';
import { CancelError } from 'ngx-xqueue';
import { ɵbackoff, ɵreportUncaught, ɵsystemClock } from 'ngx-xqueue/private';
import { ɵinjectClock } from 'ngx-xqueue/private/angular';
import type { OutboxContext } from '../outbox-context';
import { type Body, restoreBody } from '../storage/body';
import type { EntryRecords } from '../storage/database';
import type { CachedEntry } from '../storage/entry-cache';
import { isReadable, type StoredEntry } from '../storage/format';
import { toHttpResponse } from '../storage/response-copy';
import type { OutboxFailure } from '../types';
import { AttemptHistory } from './attempt-history';
import { classifyAnswer, type Failure, messageOf } from './classify-answer';
import type { LaneLock } from './lane-lock';
import { sendEntry, timeoutFor } from './send-entry';

/** After this long a lane gives way to other lanes and tabs, once its attempt has ended. */
const TURN_MS = 100;

const TOO_OLD = 'The entry was first sent longer ago than maxAge, and may have been applied';

/** Ends a turn, so that the lane gets another after `wait` milliseconds. */
export class TryAgain {
  constructor(readonly wait: number) {}
}

export interface TurnHost {
  /** A server has answered. */
  noteAnswer(): void;
  /** Whether the turn should end before the next entry. */
  shouldYield(): boolean;
}

/** What a lane does in its turn: it sends its entries one after another. Needs an injection context. */
export class LaneTurns {
  readonly #http = inject(HttpClient);
  readonly #clock = ɵinjectClock();
  readonly #histories = new WeakMap<CachedEntry, AttemptHistory>();

  /** `onStored` resolves when all that `send` was given so far is in the cache. */
  constructor(
    private readonly context: OutboxContext,
    private readonly onStored: () => Promise<void>,
  ) {}

  /** The app has asked for another attempt: forgets the entry's failures. */
  startAfresh(item: CachedEntry): void {
    this.#histories.get(item)?.startAfresh();
  }

  /** Rejects with `TryAgain` after a failed attempt, and with the cause if storage fails. */
  async take(laneKey: string, lock: LaneLock, host: TurnHost): Promise<void> {
    const { database, cache } = this.context;
    const endsAt = ɵsystemClock.now() + TURN_MS;
    let item = cache.first(laneKey);
    if (item?.entry.state !== 'waiting') return;
    // Another tab may have sent, parked or changed it while this one waited for the lock.
    let records: EntryRecords | undefined = await database.read(item);
    let isMarked = records.firstSentAt !== undefined;

    try {
      while (records) {
        const response = await this.#deliver(item, records, isMarked, lock, host);
        if (!response) return;
        await lock.confirm();
        if (!cache.has(item)) return;

        const next: CachedEntry | undefined = cache.firstAfter(item);
        const isTurnOver = ɵsystemClock.now() >= endsAt || host.shouldYield();
        if (next?.entry.state !== 'waiting' || isTurnOver) {
          await database.delete(item);
          return cache.announceRemoval(item, { status: 'delivered', response });
        }
        isMarked = this.#needsMark(next);
        records = await database.deleteAndRead(item, next, isMarked);
        cache.announceRemoval(item, { status: 'delivered', response });
        item = next;
      }
    } catch (error) {
      if (!lock.signal.aborted) throw error;
    } finally {
      if (item.entry.state === 'sending') cache.updateLocal(item, { state: 'waiting' });
    }
  }

  /** `replaces`, `amend` and `maxAge` depend on knowing when an entry was first sent. */
  #needsMark({ version }: CachedEntry): boolean {
    return version !== 1 || this.context.settings.maxAge < Infinity;
  }

  /** Gives the server's answer once the entry may be deleted, or `undefined` if the lane has to stop. */
  async #deliver(
    item: CachedEntry,
    { record, body: storedBody, firstSentAt }: EntryRecords,
    isMarked: boolean,
    lock: LaneLock,
    host: TurnHost,
  ): Promise<HttpResponseBase | undefined> {
    const { database, cache, settings } = this.context;
    cache.applyRecord(item, record);
    if (!isReadable(record) || record.refusal) return undefined;
    const body = restoreBody(storedBody);
    if (!body) {
      const error = { status: 0, message: "The entry's body is damaged" };
      cache.updateLocal(item, { state: 'unreadable', error });
      return undefined;
    }

    const history = this.#historyOf(item, record, body, firstSentAt);
    if (!history.accepted) {
      const holdLeft = history.takeHold(record.hold);
      if (holdLeft) throw new TryAgain(holdLeft);
      if (firstSentAt !== undefined && Date.now() - firstSentAt > settings.maxAge) {
        await this.#park(item, { status: 0, message: TOO_OLD });
        return undefined;
      }
      if (!isMarked && this.#needsMark(item) && !(await database.markSent(item))) {
        cache.applyRecord(item, undefined);
        return undefined;
      }
      history.accepted = await this.#attempt(item, record, body, history, lock, host);
    }
    if (history.accepted && settings.onDelivered) await this.#tellApp(item, history, lock);
    return history.accepted;
  }

  #historyOf(
    item: CachedEntry,
    { headers }: StoredEntry,
    body: Body,
    firstSentAt: number | undefined,
  ): AttemptHistory {
    const known = this.#histories.get(item);
    if (known?.isAbout(headers)) return known;
    const history = new AttemptHistory(headers);
    // A page that has been reloaded or closed may have left an attempt running on the server.
    const mayBeSent = firstSentAt !== undefined || (item.version === 1 && item.isInherited);
    if (mayBeSent) history.mayRunUntil = this.#clock.now() + timeoutFor(body);
    this.#histories.set(item, history);
    return history;
  }

  /** Sends the entry once. Gives the answer if the server has taken it. */
  async #attempt(
    item: CachedEntry,
    record: StoredEntry,
    body: Body,
    history: AttemptHistory,
    lock: LaneLock,
    host: TurnHost,
  ): Promise<HttpResponseBase | undefined> {
    const { cache } = this.context;
    const hasOwnerChanged = (): boolean => item.owner !== this.context.owner();
    const checkOwner = (): void => {
      if (hasOwnerChanged()) throw new CancelError('ngx-xqueue: the user has changed');
    };
    lock.signal.throwIfAborted();
    const isConflictTransient = history.excusesConflict(this.#clock.now());
    const runningUntil = history.mayRunUntil;
    history.wasRetryAsked = false;
    history.mayRunUntil = this.#clock.now() + timeoutFor(body);
    cache.updateLocal(item, { state: 'sending' });

    const answer = await sendEntry(this.#http, record, body, lock.signal, checkOwner);
    lock.signal.throwIfAborted();
    const status = answer.response?.status ?? 0;
    // A gateway's error leaves open what the server behind it does.
    if (status > 0 && status < 500) history.mayRunUntil = runningUntil;
    if (status > 0) host.noteAnswer();

    const failure = classifyAnswer(answer, record, this.context, isConflictTransient);
    if (!failure) return answer.response;
    if (!hasOwnerChanged()) await this.#fail(item, failure, history);
    return undefined;
  }

  async #fail(item: CachedEntry, failure: Failure, history: AttemptHistory): Promise<void> {
    const { database, cache } = this.context;
    const { state, error, wait } = failure;
    history.noteFailure(error.status);
    if (state === 'parked') return this.#park(item, error);
    // The app may have signed in while a request with the old credentials was under way.
    if (state === 'unauthorized' && !history.wasRetryAsked) {
      return cache.updateLocal(item, { state, error });
    }
    cache.updateLocal(item, { state: 'waiting', error });
    if (wait) {
      const hold = { from: Date.now(), until: Date.now() + wait };
      history.takeHold(hold);
      await database.update(item, (entry) => ({ entry: { ...entry, hold } }));
    }
    throw new TryAgain(wait || ɵbackoff(history.failures));
  }

  async #park(item: CachedEntry, refusal: OutboxFailure): Promise<void> {
    const { database, cache, tabs } = this.context;
    const record = await database.update(item, (entry) => ({ entry: { ...entry, refusal } }));
    tabs.broadcast({ type: 'updated', key: item.key });
    cache.applyRecord(item, record);
  }

  /** Runs `onDelivered`. The entry stays stored until that has succeeded. */
  async #tellApp(item: CachedEntry, history: AttemptHistory, lock: LaneLock): Promise<void> {
    const { cache, settings, callApp } = this.context;
    const response = toHttpResponse(history.accepted!);
    // It has to find every entry that it may want to amend.
    await this.onStored();
    await cache.load();
    try {
      await lock.lend(item.id, () => callApp(() => settings.onDelivered!(item.entry, response)));
    } catch (error) {
      lock.signal.throwIfAborted();
      const handler = callApp(() => inject(ErrorHandler, { optional: true }));
      if (handler) handler.handleError(error);
      else ɵreportUncaught(error);
      const message = `The server has the entry, but onDelivered failed: ${messageOf(error)}`;
      cache.updateLocal(item, { error: { status: response.status, message } });
      history.noteFailure(response.status);
      throw new TryAgain(ɵbackoff(history.failures));
    }
  }
}
