// A person who edits notes and places orders in two tabs, and what the server may and must get from that.
import { autosave, injectSubmission } from 'ngx-xqueue/forms';
import { watch } from '../testing/harness.spec-helper';
import { FORMS } from './note-forms.spec-helper';
import { NoteServer } from './note-server.spec-helper';
import { removeWebLocks, Site } from './site.spec-helper';

const USERS = ['ann', 'bob'];

/** Each method that takes a step's fields is a step of a scenario. */
class Person {
  #site = new Site();
  #scenario;
  #server;
  #writes = new Map();
  /** By user and note: the last write that the server has to end with. */
  #wanted = new Map();
  /** Writes that were given up in the face of a warning. */
  #abandoned = new Set();
  #editors = [];
  #editor;
  #hasLeftEditor = false;
  /** The users to whom a tab showed unsaved work in the end. */
  #warnedUsers = new Set();

  constructor(scenario) {
    this.#scenario = scenario;
    this.#server = new NoteServer(scenario.answers, this.#writes, this.#site.clock);
    this.#site.answerHead = () => this.#server.answerHead();
    this.#site.answer = (request) => this.#server.answer(request);
  }

  /** Gives what went wrong, and how many notes the server has as the person left them. */
  async play() {
    const restoreLocks = this.#scenario.hasWebLocks ? undefined : removeWebLocks();
    try {
      this.#editors = [(this.#editor = this.#createEditor(await this.#openTab(false), 0, 'A'))];
      for (const step of this.#scenario.steps) {
        await this[step.step](step);
        for (const tab of this.#site.tabs) tab.tick();
        const { read, shown } = this.#editor;
        if (read().text !== shown.text)
          this.#server.problems.push(`"${shown.text}" was overwritten`);
      }
      for (const user of USERS) await this.#letEverythingArrive(user);
      return this.#judge();
    } finally {
      await this.#site.end();
      restoreLocks?.();
    }
  }

  type({ text: kind }) {
    const editor = this.#editor;
    if (!this.#canAct) return;
    this.#noteValidEdit(editor, false);
    const isEmpty = kind === 'empty' || (kind === 'taken' && !this.#scenario.validatorTime);
    const text = isEmpty ? '' : this.#addWrite(kind, kind === 'ok').text;
    editor.shown = { id: editor.shown.id, text, typedAt: this.#site.clock.now() };
    editor.write({ text });
  }

  wait({ time }) {
    return this.#site.pass(time, Math.max(300, time / 5));
  }

  /** The app learns of a new version, and puts it into the form without an event. */
  patch() {
    const { patch, read } = this.#editor;
    if (this.#canAct) patch?.({ version: read().version + 1 });
  }

  /** Someone else changes a saved note, the app shows that silently, and the person changes it back. */
  undoNews() {
    const { patch, write, shown, tab } = this.#editor;
    const saved = this.#writes.get(shown.text);
    if (!patch || !this.#canAct || !saved || this.#server.notes.get(saved.key) !== saved) return;
    if (this.#wanted.get(saved.key)?.order > saved.order || this.#showsUnsaved(tab)) return;
    if (saved.user !== this.#site.cookie) return;
    this.#server.notes.set(saved.key, { text: 'news', order: 0 });
    this.#wanted.delete(saved.key);
    patch({ text: 'news' });
    shown.typedAt = this.#site.clock.now();
    write({ text: shown.text });
  }

  open({ id }) {
    if (this.#canAct) this.#load(this.#editor, this.#noteOf(this.#editor.index, id));
  }

  delete() {
    const editor = this.#editor;
    if (!this.#canAct) return;
    const deletion = this.#addWrite('deletion', true);
    this.#wanted.set(deletion.key, deletion);
    editor.shown = { id: deletion.id, text: 'untouched' };
    editor.write(editor.shown);
    editor.saving.markSaved();
    editor.remove.submit({ id: deletion.id, text: deletion.text }).then(({ status }) => {
      if (status === 'failed') this.#abandoned.add(deletion);
    });
  }

  /** Clicks once or twice on a button that POSTs. */
  async order({ gaps }) {
    const { tab, orders } = this.#editor;
    if (!this.#canAct) return;
    const order = Object.assign(this.#addWrite('order', true), { id: 'orders', version: 0 });
    const mustOutlast = this.#scenario.way !== 'http' && this.#server.presentOutage;
    Object.assign(order, { isOrder: true, rows: 0, retries: 0, mustOutlast });
    const click = async () => {
      const { status, result } = await orders.submit({ text: order.text });
      if (status === 'failed') this.#abandoned.add(order);
      const delivery = tab.outbox ? (await result?.delivered)?.status : status;
      if (['delivered', 'saved'].includes(delivery) && !order.rows)
        this.#server.problems.push(`"${order.text}" is shown as ${delivery}, and has not arrived`);
    };
    click();
    for (const time of gaps) {
      await this.wait({ time });
      click();
    }
  }

  /** Settles the first unconfirmed order: blindly, or after a look at the server's list. */
  async decide({ choice }) {
    const { outbox } = this.#editor.tab;
    const entry = this.#canAct && outbox?.entries().find(({ state }) => state === 'unconfirmed');
    if (!entry) return;
    const order = this.#writes.get(entry.meta);
    if (choice === 'look' && order.rows) return outbox.confirm(entry.id);
    if (choice === 'discard') this.#abandoned.add(order);
    else order.retries++;
    const decided = watch(outbox[choice === 'discard' ? choice : 'retry'](entry.id));
    await this.#site.until(() => decided.state !== 'pending', 5000);
  }

  /** Nothing gets through for a while. The person goes on a moment after it has begun. */
  outage({ status, time }) {
    this.#server.outage = { status, until: this.#site.clock.now() + time };
    return this.wait({ time: 300 });
  }

  /** Goes to another route, which has an editor too. */
  leave({ id }) {
    const { tab, index, destroy } = this.#editor;
    this.#noteValidEdit(this.#editor, true);
    this.#hasLeftEditor = true;
    this.#editor.isGone = true;
    destroy();
    this.#editors[index] = this.#editor = this.#createEditor(tab, index, id);
  }

  async reload({ id }) {
    const { tab, index } = this.#editor;
    // No validator can answer to a page that has closed.
    await this.#awaitValidators();
    this.#noteValidEdit(this.#editor, false);
    if (tab.warnsOnUnload()) {
      for (const write of this.#writes.values()) {
        if (write.tab === tab && this.#scenario.way === 'http') this.#abandoned.add(write);
      }
    }
    this.#editor.isGone = true;
    tab.close();
    this.#editors[index] = this.#editor = this.#createEditor(await this.#openTab(true), index, id);
  }

  /** The other tab goes on thinking that it has the former user, until the person looks at it. */
  async signIn({ user }) {
    const editor = this.#editor;
    if (editor.tab.user() === undefined) await this.wait({ time: 300 });
    if (user === this.#site.cookie) return;
    editor.tab.signIn(user);
    this.#load(editor, editor.shown.id);
  }

  async switchTab() {
    const previous = this.#editor;
    const index = 1 - previous.index;
    previous.tab.setHidden(true);
    await this.#awaitValidators();
    await this.wait({ time: 300 });
    this.#noteValidEdit(previous, false);
    this.#editors[index] ??= this.#createEditor(await this.#openTab(false), index, 'A');
    this.#editor = this.#editors[index];
    const { tab, shown } = this.#editor;
    tab.setHidden(false);
    if (tab.user() === this.#site.cookie) return;
    tab.user.set(this.#site.cookie);
    this.#load(this.#editor, shown.id);
  }

  flush() {
    this.#editor.saving.flush();
  }

  online() {
    for (const tab of this.#site.tabs) tab.window.dispatchEvent(new Event('online'));
  }

  get #canAct() {
    return this.#site.cookie !== null && !this.#editor.loads;
  }

  /** Only the outbox orders the writes of two tabs, so without it each tab has notes of its own. */
  #noteOf(index, id) {
    return this.#scenario.way === 'http' ? `${id}${index}` : id;
  }

  #addWrite(kind, isValid) {
    const { tab, shown, read } = this.#editor;
    const user = this.#site.cookie;
    const order = this.#writes.size + 1;
    const text = `${kind} ${order} by ${user}`;
    const key = `${user}/${shown.id}`;
    const write = { text, order, user, id: shown.id, key, version: read().version, isValid, tab };
    this.#writes.set(text, write);
    return write;
  }

  /** A text that is typed over before its validator answers never was valid. */
  #noteValidEdit({ shown }, willBeValidated) {
    const write = this.#writes.get(shown.text);
    if (!write?.isValid) return;
    const wasValidated = this.#site.clock.now() - shown.typedAt >= this.#scenario.validatorTime;
    const isOutdated = this.#wanted.get(write.key)?.order > write.order;
    if ((wasValidated || willBeValidated) && !isOutdated) this.#wanted.set(write.key, write);
  }

  #awaitValidators() {
    const { validatorTime } = this.#scenario;
    return validatorTime && this.wait({ time: 2 * validatorTime + 200 });
  }

  async #openTab(isLoadingUser) {
    const outbox = this.#scenario.way !== 'http' && {};
    const tab = await this.#site.openTab({ outbox, isLoadingUser });
    if (isLoadingUser) this.#site.clock.setTimer(() => tab.user.set(this.#site.cookie), 300);
    return tab;
  }

  #createEditor(tab, index, id) {
    const { kind, way, mode, retry, validatorTime } = this.#scenario;
    const shown = { id: this.#noteOf(index, id), text: 'untouched' };
    const validate = async (text) => {
      await this.#site.clock.sleep(validatorTime);
      return text.startsWith('taken') ? { taken: true } : null;
    };
    const lane = (note) => note.id;
    const actionOf = (method, replaces) => {
      const requestOf = (body) => ({ method, url: `/${body.id}`, body, lane: body.id, replaces });
      if (way === 'destination') return tab.outbox.destination(requestOf);
      return (body) => tab.http.request(method, `/${body.id}`, { body });
    };
    return tab.create(() => {
      const made = FORMS[kind]({ ...shown, version: 0 }, validatorTime ? validate : undefined);
      const save = injectSubmission(actionOf('PUT', 'text'), { mode, retry, lane });
      const remove = injectSubmission(actionOf('DELETE'), { lane });
      const saving = autosave(made.source, save, { maxWait: 2000 });
      const place = (body) => ({ method: 'POST', url: '/orders', body, meta: body.text });
      const orders = injectSubmission(
        tab.outbox ? tab.outbox.destination(place) : (body) => tab.http.post('/orders', body),
      );
      return { ...made, tab, index, shown, loads: 0, remove, orders, saving };
    });
  }

  #load(editor, id) {
    this.#noteValidEdit(editor, true);
    editor.loads++;
    editor.saving.load(() => {
      editor.loads--;
      if (editor.isGone) return;
      editor.shown = { id, text: 'untouched' };
      editor.write(editor.shown);
    });
  }

  #showsUnsaved(tab) {
    return tab.warnsOnUnload() || !!tab.outbox?.entries().some(({ method }) => method !== 'POST');
  }

  /** Signs the user in everywhere, and waits until nothing more will be sent. */
  async #letEverythingArrive(user) {
    await this.signIn({ user });
    await this.wait({ time: 300 });
    await this.#awaitValidators();
    for (const editor of this.#editors) {
      this.#noteValidEdit(editor, true);
      editor.tab.user.set(user);
      this.#load(editor, editor.shown.id);
    }
    await this.#awaitValidators();
    if (this.#scenario.way === 'http') await this.#site.clock.advance(1_200_000);
    else await this.#site.until(() => this.#isOutboxAtRest(), 2000);
    for (const { meta, state } of this.#editor.tab.outbox?.entries() ?? []) {
      const order = this.#writes.get(meta);
      if (order) order.isListed = true;
      if (state === 'unconfirmed' && !order?.attempts)
        this.#server.problems.push(`"${meta}" is unconfirmed, and was never sent`);
    }
    if (this.#editors.some(({ tab }) => this.#showsUnsaved(tab))) this.#warnedUsers.add(user);
  }

  /** Whether each tab has stored all that it had, and each lane is empty or parked. */
  async #isOutboxAtRest() {
    await this.#site.settle();
    for (const { tab } of this.#editors) {
      const entries = tab.outbox.entries().filter(({ state }) => state !== 'unconfirmed');
      const firstOf = (lane) => entries.find((entry) => entry.lane === lane);
      if (entries.some(({ lane }) => firstOf(lane).state !== 'parked')) return false;
    }
    return true;
  }

  #judge() {
    const { notes, problems, hasRefused, hasHung } = this.#server;
    const wanted = [...this.#wanted.values()];
    const missing = wanted.filter((write) => notes.get(write.key) !== write);
    // Nothing else excuses unsaved work: a passing failure has to mend itself.
    const isDirect = this.#scenario.way === 'http';
    const hasExcuse = hasRefused || (isDirect && (hasHung || this.#hasLeftEditor));
    for (const { text, user } of missing.filter((write) => !this.#abandoned.has(write))) {
      if (!this.#warnedUsers.has(user)) problems.push(`"${text}" was lost without a word`);
      else if (!hasExcuse) problems.push(`"${text}" stayed unsaved`);
    }
    const orders = [...this.#writes.values()].filter(({ isOrder }) => isOrder);
    for (const order of orders.filter(({ rows, isListed }) => !rows && !isListed)) {
      const isHeldUp = isDirect && hasHung && this.#warnedUsers.has(order.user);
      if (!this.#abandoned.has(order) && !isHeldUp)
        problems.push(`"${order.text}" was lost without a word`);
    }
    return {
      problems,
      saved: wanted.length - missing.length,
      unsaved: missing.length,
      orders: orders.length,
      ordersInDoubt: orders.filter(({ isListed, retries }) => isListed || retries).length,
    };
  }
}

export const play = (scenario) => new Person(scenario).play();
