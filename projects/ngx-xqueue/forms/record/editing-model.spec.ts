import { signal } from '@angular/core';
import { TestBed } from '@angular/core/testing';
import { FormControl, FormGroup } from '@angular/forms';
import fc from 'fast-check';
import { localId } from 'ngx-xqueue/forms';
import { sleep } from '../../testing/harness.spec-helper';
import { echoStorageEvents, formOfControl, formOfSignal, World } from './devices.spec-helper';
import { NO_ANSWER, tidyUp } from './record-server.spec-helper';

const SEEDS = { from: 0, count: 12 };
const URLS = ['/notes/1', '/notes/2'];
const KINDS = ['etag', 'terse', 'field', 'careless', 'bare'];
const FIELDS = ['title', 'text', 'price'];
const DEVICES = ['laptop', 'phone'];
const NETWORKS = {
  good: (serve) => serve(),
  slow: (serve, clock) => clock.sleep(300).then(serve),
  late: (serve, clock, answer = serve()) => clock.sleep(700).then(() => answer),
  down: () => NO_ANSWER,
  failing: () => ({ status: 503 }),
  lossy: (serve) => (serve(), NO_ANSWER),
};

const BLANK = { title: '', text: '', price: null, due: null };
const FORMS = [
  () => formOfSignal(BLANK),
  () =>
    formOfControl(
      new FormGroup(
        Object.fromEntries(
          Object.entries(BLANK).map(([name, value]) => [name, new FormControl(value)]),
        ),
      ),
    ),
];

/** A value is the same edit, whether or not a server has tidied it. */
const textOf = (value) => `${tidyUp({ value: value ?? '' }).value}`;
const isValidText = (value) => !textOf(value).startsWith('!');
const isValid = (value) => Object.values(value).every(isValidText);
const isSame = (a, b) => FIELDS.every((field) => textOf(a[field]) === textOf(b[field]));

/**
 * Who may replace whom. Each edit writes a text of its own, so an edit is lost if the text that the
 * server ends with does not lead to it.
 */
class Lineage {
  edits = [];
  #replaced = new Map();

  allow(winner, loser) {
    this.#replaced.set(winner, [...(this.#replaced.get(winner) ?? []), loser]);
  }

  leadsTo(text) {
    const found = new Set([text]);
    for (const each of found) for (const loser of this.#replaced.get(each) ?? []) found.add(loser);
    return found;
  }

  editOf = (text) => this.edits.find((edit) => edit.text === text);

  at = (url, field) => this.edits.filter((edit) => edit.url === url && edit.field === field);
}

/** Two devices with two tabs each, and all that their users may do. */
class Session {
  world = new World();
  lineage = new Lineage();
  networks = { laptop: 'good', phone: 'good' };
  /** The fields that were changed twice at once, so that a device may meet its own text in a conflict. */
  racedFields = new Set();
  /** By device: the local address of the record that it may create. */
  newUrls = Object.fromEntries(DEVICES.map((device) => [device, `/notes/${localId()}`]));
  /** By device and address: the last reading that has reached it. */
  lastRead = new Map();
  ownConflicts = new Map();
  choices = new Set();
  log = [];
  faults = [];

  constructor(seed) {
    const numbers = fc.sample(fc.noBias(fc.nat(9999)), { seed, numRuns: 4000 });
    this.pick = (items) => items[numbers.pop() % items.length];
    const { server, clock } = this.world;
    server.kind = this.pick(KINDS);
    server.tidy = this.pick([tidyUp, server.tidy]);
    this.options = {
      isValid,
      createAt: '/notes',
      method: this.pick(['PUT', 'PATCH']),
      ...(server.kind === 'field' && { version: { field: '_rev' } }),
    };
    this.log.push(server.kind, server.tidy.name);
    for (const url of URLS) server.set(url, { id: url, title: 'first', text: 'first', price: -1 });
    server.intercept = async (request, serve) => {
      const { method, url, from } = request;
      let read;
      const serveNow = () => ((read = server.get(url)), this.serve(request, serve));
      const answer = await NETWORKS[this.networks[from]](serveNow, clock);
      if (method === 'GET' && answer.status === 200) this.lastRead.set(from + url, read);
      return answer;
    };
    this.seats = [...DEVICES, ...DEVICES].map((device, i) => ({
      name: `${device}${i}`,
      device,
      url: signal(URLS[0]),
      tab: this.world.openTab(device),
    }));
  }

  /** Only the server could refuse a write that comes between another device's read and its write. */
  serve({ url, body, from }, serve) {
    const { server } = this.world;
    if (JSON.stringify([url, body]).includes('local-')) this.faults.push(`${url} got a local id`);
    const before = server.get(url);
    const answer = serve();
    const isUnchecked = server.kind === 'careless' || server.kind === 'bare';
    const isChanged = before && before !== server.get(url);
    if (!isUnchecked || !isChanged || this.lastRead.get(from + url) === before) return answer;
    for (const field of FIELDS) {
      this.lineage.allow(textOf(server.get(url)[field]), textOf(before[field]));
      for (const device of DEVICES) this.racedFields.add(`${device} ${url} ${field}`);
    }
    return answer;
  }

  /** The records that the server has made for the device. There should be one at most. */
  createdBy(device) {
    const made = this.world.server.history.filter(
      ({ url, from }) => from === device && !URLS.includes(url),
    );
    return [...new Set(made.map(({ url }) => url))];
  }

  addressOf(url) {
    const device = DEVICES.find((device) => this.newUrls[device] === url);
    return device ? this.createdBy(device)[0] : url;
  }

  async run() {
    for (const seat of this.seats) this.open(seat);
    await this.pass(100);
    const actions = [
      ...Array(8).fill('type'),
      ...Array(4).fill('wait'),
      ...Array(2).fill('resolve'),
      ...Array(2).fill('changeNetwork'),
      ...['switchRecord', 'closeEditor', 'reloadPage', 'reloadRecord', 'flush'],
    ];
    for (let step = 0; step < 40; step++) {
      const seat = this.pick(this.seats);
      const action = seat.editor ? this.pick(actions) : 'open';
      this.log.push(`${seat.name} (${seat.editor?.status()}) ${action}`);
      await this[action](seat);
      await this.pass(this.pick([0, 0, 50]));
    }
    await this.finish();
  }

  open(seat) {
    const makeForm = this.pick(FORMS);
    seat.editor = seat.tab.edit({ ...this.options, url: seat.url }, makeForm);
  }

  type(seat, field = this.pick(FIELDS), prefix = this.pick(['', '', '', '', '', '!'])) {
    const { lineage } = this;
    const [url, shown] = [seat.url(), textOf(seat.editor.value()[field])];
    const count = lineage.edits.length;
    const value = field === 'price' ? count + 0.004 : `${prefix}${seat.name}.${count} `;
    const text = textOf(value);
    lineage.allow(text, shown);
    const ofDevice = lineage.at(url, field).filter((rival) => rival.seat.device === seat.device);
    const seen = lineage.leadsTo(shown);
    const rivals = ofDevice.filter((rival) => !seen.has(rival.text));
    if (rivals.length) this.racedFields.add(`${seat.device} ${url} ${field}`);
    const isBlind = !shown || !!lineage.editOf(shown)?.isBlind;
    lineage.edits.push({ url, field, text, seat, isBlind, rivals });
    this.log.push(`  ${url} ${field}: ${shown} > ${text}`);
    seat.editor.type({ [field]: value });
    this.check();
  }

  wait() {
    return this.pass(this.pick([200, 600, 1500]));
  }

  async resolve({ editor, url, device }) {
    if (editor.status() === 'unconfirmed' && this.networks[device] === 'good') {
      const found = this.world.server.get(this.addressOf(url()));
      this.log.push(`  has found ${JSON.stringify(found)}`);
      return editor.resolve(found ?? 'mine');
    }
    const conflict = editor.conflict();
    if (!conflict) return;
    const [winner, loser] = this.pick([
      ['mine', 'theirs'],
      ['theirs', 'mine'],
    ]);
    for (const field of conflict.fields) {
      const [won, lost] = [winner, loser].map((side) => textOf(conflict[side][field]));
      // Both tabs may answer one question at once, and differently.
      if (this.choices.has(`${device} ${lost} ${won}`))
        this.racedFields.add(`${device} ${url()} ${field}`);
      this.choices.add(`${device} ${won} ${lost}`);
      this.lineage.allow(won, lost);
      // The choice is the device's, and covers what its other tab is just storing.
      for (const { text, seat } of this.lineage.at(url(), field)) {
        if (seat.device === device) this.lineage.allow(won, text);
      }
    }
    this.log.push(`  ${winner} of ${JSON.stringify(conflict)}`);
    await editor.resolve(winner);
  }

  changeNetwork({ device }) {
    this.networks[device] = this.pick(['good', 'good', ...Object.keys(NETWORKS)]);
    this.log.push(`  ${this.networks[device]}`);
  }

  switchRecord(seat) {
    seat.url.set(
      this.pick([...URLS, this.newUrls[seat.device]].filter((url) => url !== seat.url())),
    );
    TestBed.tick();
  }

  closeEditor(seat) {
    seat.editor.close();
    seat.editor = undefined;
  }

  async reloadPage(seat) {
    await seat.editor.flush();
    seat.tab.close();
    seat.tab = this.world.openTab(seat.device);
    this.open(seat);
  }

  reloadRecord({ editor }) {
    void editor.reload();
  }

  flush({ editor }) {
    void editor.flush();
  }

  async pass(milliseconds, step = 100) {
    for (let left = milliseconds; left > 0; left -= step) {
      await this.world.clock.advance(Math.min(left, step));
      await sleep(2);
      this.check();
    }
  }

  /** What has to hold at every moment. */
  check() {
    for (const seat of this.seats) {
      const { editor, device, name } = seat;
      if (editor?.status() === 'saved' && !this.hasServerHad(seat.url(), editor.value()))
        this.faults.push(`${name} calls ${JSON.stringify(editor.value())} saved`);
      const conflict = editor?.conflict();
      for (const field of conflict?.fields ?? []) {
        const [mine, theirs] = [conflict.mine[field], conflict.theirs[field]].map(textOf);
        const isOwn = this.lineage.editOf(theirs)?.seat.device === device;
        const wasRaced = this.racedFields.has(`${device} ${seat.url()} ${field}`);
        if (isOwn && !wasRaced && !this.lineage.editOf(mine)?.isBlind)
          this.ownConflicts.set(theirs, `${name} has ${mine} in conflict with its own ${theirs}`);
      }
    }
  }

  hasServerHad(url, value) {
    const address = this.addressOf(url);
    return this.world.server.history.some(
      (past) => past.url === address && isSame(past.value, value),
    );
  }

  /** With a good network, the users go through each record until nothing is left to do. */
  async finish() {
    const { server } = this.world;
    const { lineage } = this;
    this.networks = { laptop: 'good', phone: 'good' };
    for (const place of [undefined, ...URLS, ...URLS]) {
      this.log.push(`finishing ${place}`);
      for (const seat of this.seats) {
        seat.url.set(place ?? this.newUrls[seat.device]);
        if (!seat.editor) this.open(seat);
      }
      TestBed.tick();
      await this.pass(200);
      for (const seat of this.seats.slice(0, 2)) if (!place) this.type(seat, 'price');
      await this.settle();
      await Promise.all(this.seats.map(({ editor }) => editor.reload()));
      await this.settle();
      for (const { name, editor, url } of this.seats) {
        if (!isSame(editor.value(), server.get(this.addressOf(url()))))
          this.faults.push(`${name} ends with ${JSON.stringify(editor.value())}`);
      }
    }
    // A device has one draft of a record, in which the later edit of a field stands.
    for (const [key, draft] of localStorage.setItem.calls.allArgs()) {
      for (const field of key.includes('draft') ? FIELDS : [])
        Object(lineage.editOf(textOf(JSON.parse(draft).mine[field]))).wasInDraft = true;
    }
    for (const edit of lineage.edits) {
      for (const rival of edit.rivals.filter(({ wasInDraft }) => wasInDraft)) {
        lineage.allow(edit.text, rival.text);
        if (edit.wasInDraft) lineage.allow(rival.text, edit.text);
      }
    }
    // Two tabs may each send the draft that they share, so the user may be asked about that.
    for (const [theirs, fault] of this.ownConflicts) {
      const { url, field, seat } = lineage.editOf(theirs);
      const drafted = lineage.at(url, field).filter(({ wasInDraft }) => wasInDraft);
      if (!drafted.some((edit) => edit.seat.device === seat.device)) this.faults.push(fault);
    }
    for (const { url, field, text } of lineage.edits) {
      const last = textOf(server.get(this.addressOf(url))[field]);
      if (!lineage.leadsTo(last).has(text)) this.faults.push(`${text} is lost to ${last}`);
    }
    for (const { url, value } of server.history.slice(1)) {
      const isAtHome = value.id === url || url === `/notes/${value.id}`;
      if (!isValid(value) || !isAtHome) this.faults.push(`sent ${JSON.stringify(value)}`);
    }
    for (const device of DEVICES)
      if (this.createdBy(device).length > 1) this.faults.push(`${device} has created two`);
    if (this.world.storedKeys().length) this.faults.push('a draft is left');
  }

  async settle() {
    const statuses = () => this.seats.map(({ editor }) => editor.status());
    for (let round = 0; statuses().some((status) => status !== 'saved'); round++) {
      if (round > 1000) throw new Error(`It stays ${statuses()}`);
      await this.pass(500, 500);
      const seat = this.pick(this.seats);
      await this.resolve(seat);
      if (seat.editor.status() !== 'invalid') continue;
      for (const field of FIELDS) {
        if (!isValidText(seat.editor.value()[field])) this.type(seat, field, '');
      }
    }
  }
}

describe('records on two devices with two tabs each', () => {
  beforeEach(echoStorageEvents);

  for (let seed = SEEDS.from; seed < SEEDS.from + SEEDS.count; seed++) {
    it(`lose no edit, and show nothing false (seed ${seed})`, async () => {
      const session = new Session(seed);
      await session.run().catch((error) => session.faults.push(error.stack));
      await session.world.end();
      const writes = session.world.server.history.map((past) => JSON.stringify(past));
      expect([...new Set(session.faults)])
        .withContext([JSON.stringify(session.options), ...session.log, ...writes].join('\n'))
        .toEqual([]);
    }, 60_000);
  }
});
