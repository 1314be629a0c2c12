import { HttpResponse, type HttpResponseBase } from '@angular/common/http';
import { inject } from '@angular/core';
import { injectClock } from '../../../angular/inject-clock';
import { OUTBOX_LISTENERS, type OutboxNews } from '../../../angular/monitoring/outbox-news';
import { withoutSecrets } from '../../../angular/monitoring/without-secrets';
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
import type { OutboxFailure } from '../types';
import { AttemptHistory } from './attempt-history';
import { classifyAnswer, failure, type Failure, leavesOpen, type Verdict } from './classify-answer';
import { messageOf } from './describe-answer';
import { type Answer, type Attempt, EntrySender } from './entry-sender';
import type { LaneLock } from './lane-lock';
import { createdId, NO_ID, obstacleOf, withoutOwnId } from './local-ids';
import { OriginCheck } from './origin-check';
import { passTagOn } from './pass-tag-on';
import { allowedSilence } from './upload-watch';

const TOO_OLD = 'The entry was first sent longer ago than maxAge, and may have been applied';

const CUT_SHORT = 'An attempt was cut short, as by a page that closed';

/** Ends a turn, so that the lane gets another after `wait` milliseconds. */
export class TryAgain {
  constructor(readonly wait: number) {}
}

/** One entry's turn to be sent. */
interface EntryTurn {
  readonly item: CachedEntry;
  readonly record: StoredEntry;
  readonly body: Body;
  readonly history: AttemptHistory;
  readonly lock: LaneLock;
  /** Whether it is recorded as sent. */
  isMarked: boolean;
}

/** Makes the attempts to deliver an entry, and acts on their answers. Needs an injection context. */
export class EntryDelivery {
  readonly #sender = new EntrySender();
  readonly #records: RecordDelivery;
  readonly #origins: OriginCheck | undefined;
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
    if (!context.sandbox) this.#origins = new OriginCheck(context.settings.name, this.#sender);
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
    records: EntryRecords,
    isMarked: boolean,
    lock: LaneLock,
  ): Promise<HttpResponseBase | undefined> {
    const { record, body: storedBody, mayBeSent } = records;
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
      history.accepted ??= await this.#take(
        { item, record, body, history, lock, isMarked },
        records,
      );
      if (!history.accepted) return undefined;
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

  /** Puts the server's ids in the place of local ones, and sends the entry by the rules of its kind. */
  async #take(
    stored: EntryTurn,
    { mayBeSent, firstSentAt }: EntryRecords,
  ): Promise<HttpResponseBase | undefined> {
    const { ids, marks } = this.context;
    const {
      item,
      record: { edit, creates },
      history,
    } = stored;
    const isCreated = !!creates && ids.idOf(creates) !== undefined;
    // A page has ended between storing the id and deleting the entry.
    if (isCreated && !edit) return new HttpResponse({ body: null });
    const isOnce = stored.record.isOnce && !isCreated;
    const value = withoutOwnId(
      edit?.intent === 'remove' ? null : (edit?.mine ?? stored.body.value),
      creates,
    );
    const obstacle = !(isOnce && mayBeSent) && obstacleOf(item, stored.record, value, this.context);
    if (obstacle) {
      if (stored.isMarked && !mayBeSent) await marks.unmark(item);
      return this.#fail(item, obstacle, history);
    }
    const record = { ...stored.record, isOnce, ...(!edit && ids.realAddress(stored.record)) };
    const body = edit ? stored.body : { ...stored.body, value: ids.substitute(value) };
    const turn = { ...stored, record, body };
    return isOnce ? this.#sendOnce(turn, mayBeSent) : this.#send(turn, firstSentAt);
  }

  /** Sends an entry that is safe to repeat, unless it is too old for that. */
  async #send(turn: EntryTurn, firstSentAt = Infinity): Promise<HttpResponseBase | undefined> {
    obeyHold(turn);
    if (Date.now() - firstSentAt > this.context.settings.maxAge)
      return this.#park(turn.item, { state: 'parked', error: { status: 0, message: TOO_OLD } });
    return this.#attempt(turn);
  }

  /** Sends an entry that is not. It stays marked as sent only while the server may have applied it. */
  async #sendOnce(turn: EntryTurn, mayBeSent: boolean): Promise<HttpResponseBase | undefined> {
    const { item, record, history, lock } = turn;
    const { marks } = this.context;
    if (mayBeSent || marks.hasSpare(item))
      return this.#park(item, { state: 'unconfirmed', error: { status: 0, message: CUT_SHORT } });
    const unmark = async (): Promise<void> => {
      if (turn.isMarked) await marks.unmark(item);
      turn.isMarked = false;
    };
    history.mayRunUntil = -Infinity;
    let accepted: HttpResponseBase | undefined;
    try {
      obeyHold(turn);
      const target = {
        ...record,
        ...this.context.ids.realAddress(record.edit?.createAt ?? record),
      };
      if (this.#origins?.isFresh(target, item.seenAt) === false) {
        await unmark();
        const failure = await this.#origins.check(target, this.#termsOf(turn), history.failures);
        await lock.confirm();
        if (failure) return await this.#fail(item, failure, history);
      }
      accepted = await this.#attempt(turn);
      return accepted;
    } finally {
      if (!accepted && !history.mayBeApplied) await unmark();
    }
  }

  #termsOf({ item, history, lock }: EntryTurn): Attempt {
    const beforeSend = (): void => {
      if (!this.context.owner.canSendAs(item.owner))
        throw new CancelError('ngx-xqueue: the user has changed');
    };
    return { signal: lock.signal, cutOffs: history.cutOffs, beforeSend };
  }

  /** Sends the entry once. Gives the answer if the server has taken it. */
  async #attempt(turn: EntryTurn): Promise<HttpResponseBase | undefined> {
    const { item, record, body, history, lock } = turn;
    const { cache, owner, marks } = this.context;
    turn.isMarked ||= await marks.mark(item, record);
    if (!turn.isMarked) return void cache.applyRecord(item, undefined);
    await lock.confirm();
    const attempt = this.#termsOf(turn);
    const { signal } = attempt;
    const isConflictTransient = history.excusesConflict(this.#clock.now());
    const { mayBeApplied, mayRunUntil } = history;
    let isUnapplied = false;
    history.wasRetryAsked = false;
    cache.updateLocal(item, { state: 'sending' });

    const send = (request: StoredEntry, content: Body): Promise<Answer> =>
      this.#exchange(request, content, attempt, turn);
    const classify = (answer: Answer, request: StoredEntry): Promise<Verdict> => {
      const known = { entry: item.entry, isConflictTransient, mayBeApplied, signal };
      return classifyAnswer(answer, { record: request, ...known }, this.context);
    };
    const verdict = record.edit
      ? await this.#records.attempt(item, record, {
          ...attempt,
          isConflictTransient,
          mayBeApplied,
          onUnapplied: () => (isUnapplied = true),
          send,
          classify,
        })
      : await this.#learnId(record, await classify(await send(record, body), record));
    // A sign-in page, or the app's own word, settles what the status left open.
    const isTurnedDown = verdict.state !== 'delivered' && verdict.state !== 'unconfirmed';
    if (record.isOnce && isTurnedDown) history.mayRunUntil = -Infinity;
    signal.throwIfAborted();
    // The server may fail on this very value, so a correction has to be able to take its place.
    if (isUnapplied) history.mayRunUntil = mayRunUntil;
    if (isUnapplied && this.#clock.now() >= mayRunUntil) await marks.unmark(item);
    if (verdict.state === 'delivered') {
      this.#report({ outcome: 'delivered', entry: item.entry, status: verdict.response.status });
      return verdict.response;
    }
    return owner.canSendAs(item.owner) ? this.#fail(item, verdict, history) : undefined;
  }

  async #learnId({ creates, idField }: StoredEntry, verdict: Verdict): Promise<Verdict> {
    if (!creates || verdict.state !== 'delivered') return verdict;
    const id = createdId(verdict.response, idField);
    if (id === undefined) return failure('unconfirmed', verdict, NO_ID);
    await this.context.ids.save({ name: creates, id });
    return verdict;
  }

  /** Makes a request, and keeps track of what the server may still be doing. */
  async #exchange(
    request: StoredEntry,
    body: Body,
    attempt: Attempt,
    { history, lock }: EntryTurn,
  ): Promise<Answer> {
    const runningUntil = history.mayRunUntil;
    const sentAt = this.#clock.now();
    history.mayRunUntil = sentAt + allowedSilence(body.size, history.cutOffs);
    const answer = await this.#sender.send(request, body, attempt);
    this.#origins?.note(request, answer, sentAt);
    if (!answer.response?.ok && !leavesOpen(answer)) history.mayRunUntil = runningUntil;
    await lock.confirm();
    if (answer.isCutOff) history.cutOffs++;
    if (answer.response) this.onAnswer();
    return answer;
  }

  async #fail(item: CachedEntry, failure: Failure, history: AttemptHistory): Promise<undefined> {
    const { database, cache } = this.context;
    const { state, error, wait } = failure;
    history.noteFailure(error.status);
    if (state !== 'waiting' && state !== 'unauthorized') return this.#park(item, { state, error });
    // The app may have signed in while a request with the old credentials was under way.
    if (state === 'unauthorized' && !history.wasRetryAsked)
      return void cache.updateLocal(item, { state, error });
    cache.updateLocal(item, { state: 'waiting', error });
    if (wait) {
      const hold = { from: Date.now(), until: Date.now() + wait };
      history.takeHold(hold);
      await database.update(item, (entry) => ({ entry: { ...entry, hold } }));
    }
    throw new TryAgain(waitBeforeRetry(history.failures, wait));
  }

  async #park(
    item: CachedEntry,
    { state, error }: { state: 'parked' | 'conflict' | 'unconfirmed'; error: OutboxFailure },
  ): Promise<undefined> {
    const { database, cache, app, marks } = this.context;
    const stop = {
      refusal: error,
      isConflict: state === 'conflict',
      isUnconfirmed: state === 'unconfirmed',
    };
    try {
      await cache.update(item, (entry) => ({ entry: { ...entry, ...stop } }));
      marks.dropSpare(item);
    } catch (cause) {
      if (!stop.isUnconfirmed || Object(cause).name !== 'QuotaExceededError') throw cause;
      item.unstoredDoubt = error;
      cache.applyRecord(item, await database.entry(item));
    }
    this.#report({ outcome: state, entry: item.entry, status: error.status });
    if (stop.isUnconfirmed && cache.has(item)) app.report(unconfirmedError(item));
    return undefined;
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

/** Ends the turn if the server has asked any tab for a wait. */
function obeyHold({ history, record }: EntryTurn): void {
  const left = history.takeHold(record.hold);
  if (left) throw new TryAgain(left);
}

function unconfirmedError({ entry, edit }: CachedEntry): Error {
  const url = withoutSecrets(edit?.createAt?.url ?? entry.url!);
  return new Error(
    `ngx-xqueue: the outbox cannot tell whether ${entry.method} ${url} has been applied, and keeps it as "unconfirmed". Call confirm, retry or discard with the id ${entry.id}.`,
    { cause: entry },
  );
}
