import { HttpClient, type HttpResponseBase } from '@angular/common/http';
import { ErrorHandler, inject } from '@angular/core';
import { CancelError } from 'ngx-xqueue';
import { ɵbackoff, ɵreportUncaught } from 'ngx-xqueue/private';
import { ɵinjectClock, ɵOUTBOX_LISTENERS, type ɵOutboxNews } from 'ngx-xqueue/angular/private';
import type { EntryWriter } from '../entry-writer';
import type { OutboxContext } from '../outbox-context';
import { type Body, restoreBody } from '../storage/body';
import type { CachedEntry } from '../storage/entry-cache';
import { isReadable, type StoredEntry } from '../storage/format';
import type { EntryRecords } from '../storage/records';
import { toHttpResponse } from '../storage/response-copy';
import type { OutboxFailure } from '../types';
import { AttemptHistory } from './attempt-history';
import { classifyAnswer, type Failure, messageOf } from './classify-answer';
import type { LaneLock } from './lane-lock';
import { sendEntry, timeoutFor } from './send-entry';

const TOO_OLD = 'The entry was first sent longer ago than maxAge, and may have been applied';

/** Ends a turn, so that the lane gets another after `wait` milliseconds. */
export class TryAgain {
  constructor(readonly wait: number) {}
}

/** Makes the attempts to deliver an entry, and acts on their answers. Needs an injection context. */
export class EntryDelivery {
  readonly #http = inject(HttpClient);
  readonly #clock = ɵinjectClock();
  readonly #listeners = inject(ɵOUTBOX_LISTENERS, { optional: true }) ?? [];
  readonly #histories = new WeakMap<CachedEntry, AttemptHistory>();

  constructor(
    private readonly context: OutboxContext,
    private readonly writer: EntryWriter,
    /** Called when a server has answered, with any status. */
    private readonly onAnswer: () => void,
  ) {}

  /** The app has asked for another attempt: forgets the entry's failures. */
  startAfresh(item: CachedEntry): void {
    this.#histories.get(item)?.startAfresh();
  }

  /** `replaces`, `amend` and `maxAge` depend on knowing when an entry was first sent. */
  needsMark({ version }: CachedEntry): boolean {
    return version !== 1 || this.context.settings.maxAge < Infinity;
  }

  /**
   * Gives the server's answer once the entry may be deleted, or `undefined` if the lane has to stop.
   * Rejects with `TryAgain` after a failed attempt. `isMarked` says that it is recorded as sent.
   */
  async deliver(
    item: CachedEntry,
    { record, body: storedBody, firstSentAt }: EntryRecords,
    isMarked: boolean,
    lock: LaneLock,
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
      if (!isMarked && this.needsMark(item) && !(await database.markSent(item))) {
        cache.applyRecord(item, undefined);
        return undefined;
      }
      history.accepted = await this.#attempt(item, record, body, history, lock);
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
    const mayBeSent = firstSentAt !== undefined || (item.version === 1 && !item.isOwn);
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
  ): Promise<HttpResponseBase | undefined> {
    const { cache } = this.context;
    const hasOwnerChanged = (): boolean => item.owner !== this.context.owner();
    const checkOwner = (): void => {
      if (hasOwnerChanged()) throw new CancelError('ngx-xqueue: the user has changed');
    };
    await lock.confirm();
    const isConflictTransient = history.excusesConflict(this.#clock.now());
    const runningUntil = history.mayRunUntil;
    history.wasRetryAsked = false;
    history.mayRunUntil = this.#clock.now() + timeoutFor(body);
    cache.updateLocal(item, { state: 'sending' });

    const answer = await sendEntry(this.#http, record, body, lock.signal, checkOwner);
    await lock.confirm();
    const status = answer.response?.status ?? 0;
    // A gateway's error leaves open what the server behind it does.
    if (status > 0 && status < 500) history.mayRunUntil = runningUntil;
    if (status > 0) this.onAnswer();

    const failure = classifyAnswer(answer, record, this.context, isConflictTransient);
    if (!failure) {
      this.#report({ outcome: 'delivered', entry: item.entry, status });
      return answer.response;
    }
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
    this.#report({ outcome: 'parked', entry: item.entry, status: refusal.status });
  }

  #report(news: ɵOutboxNews): void {
    for (const listener of this.#listeners) listener(news);
  }

  /** Runs `onDelivered`. The entry stays stored until that has succeeded. */
  async #tellApp(item: CachedEntry, history: AttemptHistory, lock: LaneLock): Promise<void> {
    const { cache, settings, callApp } = this.context;
    const response = toHttpResponse(history.accepted!);
    const onDelivered = (): unknown => callApp(() => settings.onDelivered!(item.entry, response));
    // It has to find every entry that was made without the answer, since it may want to amend it.
    await cache.load();
    try {
      await this.writer.whenStored(() => lock.lend(item.id, onDelivered));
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
