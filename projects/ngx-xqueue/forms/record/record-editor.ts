import { computed, DestroyRef, DOCUMENT, effect, inject, signal, untracked } from '@angular/core';
import { listen } from '../../angular/listen';
import { Owner } from '../../angular/owner/owner';
import { PAGE } from '../../angular/page-token';
import { trackUnsavedWork } from '../../angular/unsaved-work';
import { invalid } from '../../util/options/check';
import { BROWSER_OUTBOX } from '../outbox/browser-outbox-token';
import { XOutbox } from '../outbox/outbox';
import { apply, type Change, type Fields, isFields, isSameJson, valueAt } from '../values/change';
import { FormWatcher } from '../watching/form-watcher';
import type { AutosaveSource } from '../watching/sources/autosave-source';
import type { Validity } from '../watching/sources/source';
import { toFields } from './app-values';
import { fieldsInAddress } from './fields-in-address';
import { Mapping } from './mapping';
import type { OpenRecord } from './open-record';
import type { RecordConflict, RecordOptions } from './record';
import { RecordForm } from './record-form';
import { stateOf } from './record-status';
import { WantedRecord } from './wanted-record';

/** The tab in which an edit is being typed saves it. Another does so only if that one has gone. */
const OTHER_TABS_TURN_MS = 15_000;

/** Ties a form to the record that its `url` and its user name. Needs an injection context. */
export class RecordEditor<T, R> {
  readonly #outbox = inject(XOutbox);
  readonly #isInBrowser = !!inject(BROWSER_OUTBOX);
  readonly #owner = inject(Owner);
  readonly #page = inject(PAGE);
  readonly #options: RecordOptions<T, R>;
  readonly #debounce: number;
  readonly #watcher: FormWatcher<T>;
  readonly #form: RecordForm;
  readonly #wanted: WantedRecord<T, R>;
  /** Rises whenever anything below has changed. */
  readonly #revision = signal(0);
  #record: OpenRecord | undefined;
  #openError: unknown;
  /** What was typed before the first record was opened. */
  #typedAhead: Change | undefined;
  /** Takes back the edits that the app's code has just made, in case it goes on to set another `url`. */
  #takeBack: (() => void) | undefined;
  #isCommitting = false;
  #isDestroyed = false;

  readonly #isWanted = computed(() => {
    this.#revision();
    return !this.#record || this.#wanted.is(this.#record);
  });
  readonly #state = computed(() => {
    this.#revision();
    const hasUnseenEdit =
      this.#form.hasUnseenEdit() || this.#watcher.hasUncommittedText() || this.#hasUnparsedText();
    const error = this.#form.error ?? this.#openError;
    const record = this.#wanted.is(this.#record) ? this.#record : undefined;
    return stateOf(record, { error, hasUnseenEdit, isInvalid: this.#validity() === 'invalid' });
  });
  readonly status = computed(() => this.#state().status);
  readonly error = computed(() => this.#state().error, {
    equal: (a, b) => a?.message === b?.message && a?.body === b?.body,
  });
  readonly conflict = computed(
    () =>
      this.#state().status === 'conflict'
        ? (this.#record?.conflict() as RecordConflict<R>)
        : undefined,
    { equal: isSameJson },
  );

  constructor(source: AutosaveSource<T>, options: RecordOptions<T, R>) {
    const { debounce = 500, maxWait = 20 * debounce } = options;
    this.#options = options;
    this.#debounce = debounce;
    this.#wanted = new WantedRecord(options);
    const setTracked = trackUnsavedWork({
      isUnsaved: () => untracked(() => this.#isUnsaved()),
      flush: () => {
        this.#watcher.commitText();
        this.#save();
      },
      settle: () => this.flush(),
    });
    this.#watcher = new FormWatcher(source, maxWait, {
      changed: () => this.#onFormChange(),
      loaded: () => this.#onTemplateLoad(),
      patched: () => queueMicrotask(() => this.#onFormChange()),
      awaitsValidator: () => !!this.#record?.hasLocalEdit && this.#validity() === 'pending',
      typed: () => this.#touch(),
      paused: () => this.#onPause(),
      exiting: () => this.#onPageExit(),
      destroyed: () => this.#onDestroyed(),
      closed: () => {
        this.#leave();
        setTracked(false);
      },
    });
    this.#form = new RecordForm(this.#watcher.source, new Mapping(options));
    this.#form.typing.onEvent = () => untracked(() => this.#onUserEvent());
    untracked(() => this.#takeEdit());
    if (!this.#isInBrowser) return;

    effect(() => {
      this.#wanted.url();
      this.#owner.current();
      this.#isWanted();
      untracked(() => this.#follow());
    });
    effect(() => {
      this.#revision();
      untracked(() => this.#settleEdits());
    });
    if (options.initial) effect(() => this.#takeInitial());
    listen(inject(DOCUMENT).defaultView, 'storage', (event) => {
      if (this.#record?.draft.isChangedBy(event as StorageEvent)) void this.#record.copy.refresh();
    });
    // A page that is away hears nothing of other tabs.
    inject(DestroyRef).onDestroy(this.#page.onChange(() => this.#page.isAway || this.reload()));
  }

  flush(): Promise<void> {
    return untracked(() => {
      this.#commit();
      return this.#watcher.validatorWait.run(async () => {
        const record = this.#record;
        await this.#save();
        const first = record?.entries().at(0);
        if (first?.error && first.state !== 'conflict' && first.state !== 'unconfirmed')
          await this.#outbox.retry(first.id).catch(() => false);
      });
    });
  }

  async reload(): Promise<void> {
    await untracked(() => this.#current()?.copy.load());
  }

  async revert(): Promise<void> {
    await untracked(() => {
      const record = this.#current();
      const reverted = record?.revert(this.#form.blank);
      this.#show();
      return reverted;
    });
  }

  async remove(): Promise<void> {
    await untracked(() => {
      const removed = this.#current()?.remove();
      this.#touch();
      return removed;
    });
  }

  async resolve(choice: 'mine' | 'theirs' | Partial<R>): Promise<void> {
    const isSide = choice === 'mine' || choice === 'theirs';
    if (!isSide && !isFields(choice))
      throw invalid('choice', '"mine", "theirs" or a value', choice);
    await untracked(() => {
      const record = this.#current();
      const [first] = record?.entries() ?? [];
      const isInDoubt = first?.state === 'unconfirmed';
      if ((record?.isMissing || isInDoubt) && choice === 'theirs') return this.revert();
      if (isInDoubt && isSide) return this.#outbox.retry(first.id);
      if (isInDoubt)
        return this.#outbox.confirm(first.id, {
          serverId: Object(choice)[this.#options.idField ?? 'id'],
        });
      return (
        record &&
        this.#settle(record, isSide ? (choice as 'mine' | 'theirs') : toFields(choice, 'choice'))
      );
    });
  }

  /** The open record, with all that the form shows. */
  #current(): OpenRecord | undefined {
    this.#commit();
    if (this.#isInBrowser && !this.#wanted.is(this.#record)) this.#follow();
    return this.#wanted.is(this.#record) ? this.#record : undefined;
  }

  /** The address or the user may have changed. */
  #follow(): void {
    const record = this.#record;
    this.#owner.authorOrUnknown();
    if (this.#isDestroyed) return;
    if (this.#wanted.is(record)) {
      if (!record!.copy.isLoaded || record!.copy.readFailure) void record!.copy.load();
      return;
    }
    this.#commit();
    record?.keepDraft();
    const next = (): void => {
      if (this.#wanted.is(this.#record) || this.#isDestroyed) return;
      this.#leave();
      this.#open(!!record);
    };
    // One user's text must not stay before the next while a validator runs.
    if (record && !this.#owner.isCurrent(record.terms.author.id)) next();
    else void this.#watcher.validatorWait.run(next);
  }

  #open(hasShownAnother: boolean): void {
    const url = this.#wanted.url();
    const typedAhead = hasShownAnother ? undefined : this.#typedAhead;
    this.#typedAhead = undefined;
    this.#openError = undefined;
    if (hasShownAnother) this.#form.reset();
    try {
      if (url === undefined) return;
      this.#record = this.#wanted.open(url, this.#form, () => this.#show());
      if (typedAhead) this.#record.noteEdit(typedAhead);
      this.#takeInitial();
      void this.#record.copy.load();
    } catch (error) {
      this.#openError = error;
    } finally {
      this.#touch();
    }
  }

  /** Tracks what `initial` reads. */
  #takeInitial(): void {
    try {
      const row = this.#wanted.initial();
      untracked(() => {
        const record = this.#record;
        if (!row || !this.#wanted.is(record) || record!.copy.initial) return;
        record!.copy.initial = row;
        this.#show();
      });
    } catch {
      // A list that has failed to load throws, and the record does without it.
    }
  }

  #leave(): void {
    this.#watcher.debouncer.stop();
    // A validator that has not answered in time leaves the verdict to the server.
    void this.#save(true);
    this.#record?.copy.close();
    this.#record = undefined;
  }

  #onFormChange(): void {
    if (this.#form.isWriting) return;
    const wasEdited = this.#takeEdit(this.#isCommitting);
    this.#watcher.validatorWait.wake();
    if (this.#record?.hasLocalEdit || wasEdited) this.#watcher.debouncer.restart(this.#debounce);
    // A control that has just been added waits for its value, after the template has given its own.
    queueMicrotask(() => this.#isShown() || this.#show());
    this.#touch();
  }

  /** Whether the form shows the record and its own edits, so that there is nothing to merge. */
  #isShown(): boolean {
    const record = this.#record;
    return !!record?.isCaughtUp && !this.#form.error && !this.#form.differsFrom(record.local.mine);
  }

  #onTemplateLoad(): void {
    if (!this.#form || this.#form.isWriting) return;
    this.#form.takeEdit((blank, change) =>
      this.#record?.isShowingCopy ? blank : apply(change, blank),
    );
    queueMicrotask(() => this.#show());
  }

  /** Takes what has changed in the form into the record, unless it came with another address. */
  #takeEdit(isUsers = false): boolean {
    const record = this.#record;
    const isAway = !!record && !isUsers && this.#hasMoved(record);
    const toBlank = (blank: Fields, { mine }: Change): Fields => ({
      ...blank,
      ...fieldsInAddress(mine, this.#wanted.url()),
    });
    const edit = this.#form.takeEdit(isAway ? toBlank : undefined);
    if (!edit) return false;
    if (!record) this.#typedAhead = { base: this.#typedAhead?.base ?? edit.base, mine: edit.mine };
    if (!record || isAway) return true;
    if (!isUsers) this.#takeBack ??= record.checkpoint();
    record.noteEdit(edit);
    return true;
  }

  /** The app's code has had its turn. If it has also set another address, its edits were for that record. */
  #settleEdits(): void {
    const takeBack = this.#takeBack;
    this.#takeBack = undefined;
    if (takeBack && this.#record && this.#hasMoved(this.#record)) takeBack();
  }

  #hasMoved({ copy }: OpenRecord): boolean {
    const url = this.#wanted.url();
    return url === undefined || !copy.channel.isAt(url);
  }

  /** Takes in all that the form shows, with the text that its elements hold back. */
  #commit(): void {
    this.#takeEdit();
    this.#settleEdits();
    this.#isCommitting = true;
    this.#watcher.commitText();
    this.#isCommitting = false;
    this.#takeEdit(true);
  }

  #onUserEvent(): void {
    if (!this.#record || this.#isDestroyed) return;
    if (this.#takeEdit()) this.#watcher.debouncer.restart(this.#debounce);
    this.#settleEdits();
    this.#form.showSpared();
  }

  /** Puts into the form what the device has learned. */
  #show(): void {
    const record = this.#record;
    if (!record || this.#isDestroyed || !untracked(() => this.#wanted.is(record)))
      return this.#touch();
    untracked(() => {
      this.#takeEdit();
      this.#settleEdits();
      record.catchUp((next) => {
        if (!this.#form.differsFrom(next)) return;
        // Text that an element holds back is being typed, and wins.
        this.#commit();
      });
      if (!this.#form.error) this.#form.show(record.local.mine);
      const merged = record.mergeConflict();
      if (merged) void this.#settle(record, merged);
      const { debouncer } = this.#watcher;
      const isDue = record.canStore && this.#validity() !== 'invalid';
      if (isDue && !debouncer.isRunning)
        debouncer.restart(this.#debounce + (record.isOthersEdit ? OTHER_TABS_TURN_MS : 0));
      this.#touch();
    });
  }

  #onPause(): void {
    const record = this.#record;
    if (record?.isOpening || this.#validity() === 'pending') record?.keepDraft();
    if (!record?.isOpening) void this.#watcher.validatorWait.run(() => this.#save());
    this.#touch();
  }

  #onPageExit(): void {
    this.#watcher.commitText();
    void this.#save();
    // The outbox has rescued what it was given, so the draft must not bring older text back.
    this.#record?.keepDraft();
  }

  #onDestroyed(): void {
    this.#takeEdit();
    this.#settleEdits();
    this.#isDestroyed = true;
    if (this.#validity() !== 'valid') this.#record?.keepDraft();
  }

  /** Stores the local change if it is valid, and else keeps it as a draft. Never rejects. */
  async #save(trustPending = false): Promise<void> {
    if (!this.#isDestroyed) this.#takeEdit();
    this.#settleEdits();
    const record = this.#record;
    this.#watcher.debouncer.stop();
    if (!record) return;
    const validity = this.#validity();
    const isUsable = validity === 'valid' || (trustPending && validity === 'pending');
    const stored = record.hasLocalEdit && isUsable ? record.store() : record.keepDraft();
    this.#touch();
    await stored;
    await record.whenStored();
    this.#touch();
  }

  async #settle(record: OpenRecord, choice: 'mine' | 'theirs' | Fields): Promise<void> {
    // An edit of this tab's may just be joined with another's, which the choice would then overrule.
    if (record.hasEditInTransit) {
      const asked = questionOf(record);
      await record.whenStored();
      await record.copy.refresh();
      if (record !== this.#record || !isSameJson(asked, questionOf(record))) return;
    }
    const settling = record.settle(choice);
    if (!settling) return;
    this.#form.show(record.local.mine);
    const stored = record.store(settling, this.#validity() !== 'invalid');
    this.#touch();
    await stored;
    this.#touch();
  }

  #validity(): Validity {
    if (this.#form?.error) return 'invalid';
    try {
      const { value, validity } = this.#watcher.source.read();
      const failsIsValid = validity !== 'invalid' && this.#options.isValid?.(value) === false;
      return failsIsValid ? 'invalid' : validity;
    } catch {
      return 'invalid';
    }
  }

  #hasUnparsedText(): boolean {
    return (
      !!this.#record?.hasShownRecord &&
      !this.#form.error &&
      !!this.#watcher.source.hasUnparsedText?.()
    );
  }

  /** What is on the device is safe, sent or not. */
  #isUnsaved(): boolean {
    const record = this.#record;
    const isStoring = !!record?.copy.isStoring && !this.#page.mayBeLeaving;
    const hasFailed = record?.storeError !== undefined || this.#form.error !== undefined;
    return hasFailed || isStoring || this.#watcher.hasUncommittedText();
  }

  #touch(): void {
    const record = this.#record;
    this.#watcher.setHasWork(
      !!record?.hasLocalEdit ||
        !!record?.copy.isStoring ||
        untracked(() => this.#watcher.hasUncommittedText()),
    );
    untracked(() => this.#revision.update((revision) => revision + 1));
  }
}

/** Both values of each field that the user is asked about. */
function questionOf(record: OpenRecord): unknown {
  const { fields, mine, theirs } = record.conflict() ?? {};
  return fields?.map((field) => [mine, theirs].map((side) => valueAt(side, field.split('.'))));
}
