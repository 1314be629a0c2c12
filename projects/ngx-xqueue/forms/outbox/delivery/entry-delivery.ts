import type { HttpResponseBase } from '@angular/common/http';
import { inject } from '@angular/core';
import { injectClock } from '../../../angular/inject-clock';
import { OUTBOX_LISTENERS, type OutboxNews } from '../../../angular/monitoring/outbox-news';
import { backoff, waitBeforeRetry } from '../../../util/backoff';
import { CancelError } from '../../../util/errors';
import { noop } from '../../../util/reporting';
import type { EntryWriter } from '../entry-writer';
import type { OutboxContext } from '../outbox-context';
import { RecordDelivery } from '../records/record-delivery';
import { type Body, restoreBody } from '../storage/body';
import type { CachedEntry } from '../storage/entry-cache';
import { isReadable, type StoredEntry } from '../storage/format';
import type { EntryRecords } from '../storage/records';
import { toHttpResponse } from '../storage/response-copy';
import { AttemptHistory } from './attempt-history';
import { classifyAnswer, type Failure, type Verdict, warnOfPage } from './classify-answer';
import { messageOf } from './describe-answer';
import { type Answer, type Attempt, EntrySender } from './entry-sender';
import type { LaneLock } from './lane-lock';
import { passTagOn } from './pass-tag-on';
import { allowedSilence } from './upload-watch';

const TOO_OLD = 'The entry was first sent longer ago than maxAge, and may have been applied';

/** Ends a turn, so that the lane gets another after `wait` milliseconds. */
export class TryAgain {
  constructor(readonly wait: number) {}
}

/** Makes the attempts to deliver an entry, and acts on their answers. Needs an injection context. */
export class EntryDelivery {
  readonly #sender = new EntrySender();
  readonly #records: RecordDelivery;
  readonly #clock = injectClock();
  readonly #listeners = inject(OUTBOX_LISTENERS, { optional: true }) ?? [];
  readonly #histories = new WeakMap<CachedEntry, AttemptHistory>();
  /** By entry id, the lock under which it is being delivered. */
  readonly #locks = new Map<string, LaneLock>();

  constructor(
    private readonly context: OutboxContext,
    private readonly writer: EntryWriter,
    /** Called when a server has answered, with any status. */
    private readonly onAnswer: () => void,
  ) {
    this.#records = new RecordDelivery(context, writer);
  }

  /** The app has asked for another attempt: forgets the entry's failures. */
  startAfresh(item: CachedEntry): void {
    this.#histories.get(item)?.startAfresh();
  }

  /** Ends the turn in which the entry is being delivered, if it is. */
  abort(id: string): void {
    this.#locks.get(id)?.end();
  }

  /**
   * Gives the server's answer once the entry may be deleted, or `undefined` if the lane has to stop.
   * Rejects with `TryAgain` after a failed attempt. `isMarked` says that it is recorded as sent.
   */
  async deliver(
    item: CachedEntry,
    { record, body: storedBody, firstSentAt, mayBeSent }: EntryRecords,
    isMarked: boolean,
    lock: LaneLock,
  ): Promise<HttpResponseBase | undefined> {
    const { cache, settings } = this.context;
    cache.applyRecord(item, record);
    if (!isReadable(record) || record.refusal || !cache.has(item)) return undefined;
    const body = restoreBody(storedBody);
    if (!body) {
      const error = { status: 0, message: "The entry's body is damaged" };
      cache.updateLocal(item, { state: 'unreadable', error });
      return undefined;
    }

    const history = this.#historyOf(item, record, body, mayBeSent);
    this.#locks.set(item.id, lock);
    try {
      if (!history.accepted) {
        if (!(await this.#mayAttempt(item, record, history, firstSentAt, isMarked)))
          return undefined;
        history.accepted = await this.#attempt(item, record, body, history, lock);
        if (!history.accepted) return undefined;
      }
      if (record.ifMatch !== undefined) {
        await passTagOn(this.context, this.writer, item, record, history.accepted);
      }
      if (settings.onDelivered && !history.wasAppTold) await this.#tellApp(item, history, lock);
      return history.accepted;
    } finally {
      if (this.#locks.get(item.id) === lock) this.#locks.delete(item.id);
    }
  }

  #historyOf(
    item: CachedEntry,
    { headers }: StoredEntry,
    body: Body,
    mayBeSent: boolean,
  ): AttemptHistory {
    const known = this.#histories.get(item);
    if (known?.isAbout(headers)) return known;
    const history = new AttemptHistory(headers);
    // A page that has been reloaded or closed may have left an attempt running on the server.
    if (mayBeSent) history.mayRunUntil = this.#clock.now() + allowedSilence(body.size, 0);
    this.#histories.set(item, history);
    return history;
  }

  /** Obeys the server's wait and `maxAge`, and records that the entry is being sent. */
  async #mayAttempt(
    item: CachedEntry,
    { hold, edit, replaces }: StoredEntry,
    history: AttemptHistory,
    firstSentAt: number | undefined,
    isMarked: boolean,
  ): Promise<boolean> {
    const { database, cache, settings } = this.context;
    const holdLeft = history.takeHold(hold);
    if (holdLeft) throw new TryAgain(holdLeft);
    if (firstSentAt !== undefined && Date.now() - firstSentAt > settings.maxAge) {
      await this.#park(item, { state: 'parked', error: { status: 0, message: TOO_OLD } });
      return false;
    }
    // Only delivery makes room on a full disk, so it goes ahead unless a later write relies on the mark.
    const needsMark = !!edit || replaces !== undefined || settings.maxAge < Infinity;
    const mark = (): Promise<boolean> =>
      database.markSent(item).catch((error) => !needsMark || Promise.reject(error));
    if (isMarked || (await mark())) return true;
    cache.applyRecord(item, undefined);
    return false;
  }

  /** Sends the entry once. Gives the answer if the server has taken it. */
  async #attempt(
    item: CachedEntry,
    record: StoredEntry,
    body: Body,
    history: AttemptHistory,
    lock: LaneLock,
  ): Promise<HttpResponseBase | undefined> {
    const { cache, owner, settings } = this.context;
    const beforeSend = (): void => {
      if (!owner.canSendAs(item.owner)) throw new CancelError('ngx-xqueue: the user has changed');
    };
    await lock.confirm();
    const { signal } = lock;
    const attempt: Attempt = { signal, cutOffs: history.cutOffs, beforeSend };
    const isConflictTransient = history.excusesConflict(this.#clock.now());
    const { mayBeApplied } = history;
    history.wasRetryAsked = false;
    cache.updateLocal(item, { state: 'sending' });

    const send = (request: StoredEntry, content: Body): Promise<Answer> =>
      this.#noteAnswer(
        () => this.#sender.send(request, content, attempt),
        content.size,
        history,
        lock,
      );
    const classify = (answer: Answer, request: StoredEntry): Promise<Verdict> => {
      const known = { entry: item.entry, isConflictTransient, mayBeApplied, signal };
      return classifyAnswer(answer, { record: request, ...known }, this.context);
    };
    const verdict = record.edit
      ? await this.#records.attempt(item, record, {
          ...attempt,
          isConflictTransient,
          send,
          classify,
        })
      : await classify(await send(record, body), record);
    signal.throwIfAborted();
    if (verdict.state === 'delivered') {
      if (!settings.classify) warnOfPage(verdict.response);
      this.#report({ outcome: 'delivered', entry: item.entry, status: verdict.response.status });
      return verdict.response;
    }
    if (owner.canSendAs(item.owner)) await this.#fail(item, verdict, history);
    return undefined;
  }

  /** Makes a request, and keeps track of what the server may still be doing. */
  async #noteAnswer(
    send: () => Promise<Answer>,
    size: number,
    history: AttemptHistory,
    lock: LaneLock,
  ): Promise<Answer> {
    const runningUntil = history.mayRunUntil;
    history.mayRunUntil = this.#clock.now() + allowedSilence(size, history.cutOffs);
    const answer = await send();
    await lock.confirm();
    if (answer.isCutOff) history.cutOffs++;
    if (!answer.response) return answer;
    // The error of a gateway, or of a redirect's target, leaves open what the server has done.
    if (answer.response.status < 500 && !answer.isRedirected) history.mayRunUntil = runningUntil;
    this.onAnswer();
    return answer;
  }

  async #fail(item: CachedEntry, failure: Failure, history: AttemptHistory): Promise<void> {
    const { database, cache } = this.context;
    const { state, error, wait } = failure;
    history.noteFailure(error.status);
    if (state === 'parked' || state === 'conflict') return this.#park(item, failure);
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
    throw new TryAgain(waitBeforeRetry(history.failures, wait));
  }

  async #park(item: CachedEntry, { state, error: refusal }: Failure): Promise<void> {
    const isConflict = state === 'conflict';
    await this.context.cache.update(item, (entry) => ({
      entry: { ...entry, refusal, isConflict },
    }));
    const outcome = isConflict ? 'conflict' : 'parked';
    this.#report({ outcome, entry: item.entry, status: refusal.status });
  }

  #report(news: OutboxNews): void {
    for (const listener of this.#listeners) listener(news);
  }

  /** Runs `onDelivered`. The entry stays stored until that has succeeded. */
  async #tellApp(item: CachedEntry, history: AttemptHistory, lock: LaneLock): Promise<void> {
    const { cache, settings, app } = this.context;
    const response = toHttpResponse(history.accepted!);
    const onDelivered = (): Promise<unknown> => {
      const result = app.call(() => settings.onDelivered!(item.entry, response));
      // A run that has taken too long still counts when it ends.
      Promise.resolve(result).then(() => (history.wasAppTold = true), noop);
      return app.wait('onDelivered', result, lock.signal);
    };
    // It has to find every entry that was made without the answer, since it may want to amend it.
    await cache.load();
    try {
      await this.writer.whenStored(() => lock.lend(item.id, onDelivered));
    } catch (error) {
      lock.signal.throwIfAborted();
      app.report(error);
      const message = `The server has the entry, but onDelivered failed: ${messageOf(error)}`;
      cache.updateLocal(item, { error: { status: response.status, message } });
      history.noteFailure(response.status);
      throw new TryAgain(backoff(history.failures));
    }
  }
}
