import { signal } from '@angular/core';
import { TestBed } from '@angular/core/testing';
import fc from 'fast-check';
import { sleep } from '../../testing/harness.spec-helper';
import { echoStorageEvents, FORMS, World } from './devices.spec-helper';
import { NO_ANSWER } from './record-server.spec-helper';

const SEEDS = { from: 0, count: 12 };
const URLS = ['/notes/1', '/notes/2'];
const FIELDS = ['title', 'text'];
const DEVICES = ['laptop', 'phone'];
const NETWORKS = {
  good: (serve) => serve(),
  slow: (serve, clock) => clock.sleep(300).then(serve),
  late: (serve, clock, answer = serve()) => clock.sleep(700).then(() => answer),
  down: () => NO_ANSWER,
  failing: () => ({ status: 503 }),
  lossy: (serve) => (serve(), NO_ANSWER),
};

const isValidText = (text) => !text.startsWith('!');
const isValid = (value) => Object.values(value).every(isValidText);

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
  /** The fields that two tabs of a device have changed, neither having seen the other's edit. */
  racedFields = new Set();
  log = [];
  faults = [];

  constructor(seed) {
    const numbers = fc.sample(fc.noBias(fc.nat(9999)), { seed, numRuns: 2000 });
    this.pick = (items) => items[numbers.pop() % items.length];
    const { server, clock } = this.world;
    server.kind = this.pick(['etag', 'terse', 'field']);
    this.options = {
      isValid,
      method: this.pick(['PUT', 'PATCH']),
      ...(server.kind === 'field' && { version: { field: '_rev' } }),
    };
    for (const url of URLS) server.set(url, { id: url, title: 'first', text: 'first' });
    server.intercept = ({ from }, serve) => NETWORKS[this.networks[from]](serve, clock);
    this.seats = [...DEVICES, ...DEVICES].map((device, i) => ({
      name: `${device}${i}`,
      device,
      url: signal(URLS[0]),
      tab: this.world.openTab(device),
    }));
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
    const makeForm = this.pick(Object.values(FORMS));
    seat.editor = seat.tab.edit({ ...this.options, url: seat.url }, makeForm);
  }

  type(seat, field = this.pick(FIELDS), prefix = this.pick(['', '', '', '', '', '!'])) {
    const { lineage } = this;
    const [url, shown] = [seat.url(), seat.editor.value()[field]];
    const text = `${prefix}${seat.name}.${lineage.edits.length}`;
    lineage.allow(text, shown);
    // Between the tabs of one device, the edit that is stored later wins.
    const rivals = lineage.at(url, field).filter((rival) => rival.seat.device === seat.device);
    for (const rival of rivals) {
      if (rival.text === shown || rivals.some((next) => next.shown === rival.text)) continue;
      lineage.allow(text, rival.text);
      if (rival.seat === seat) continue;
      lineage.allow(rival.text, text);
      this.racedFields.add(`${seat.device} ${url} ${field}`);
    }
    const isBlind = !shown || !!lineage.editOf(shown)?.isBlind;
    const edit = { url, field, text, shown, seat, isBlind };
    lineage.edits.push(edit);
    if (!shown) seat.typedAhead = [...(seat.typedAhead ?? []), edit];
    this.log.push(`  ${url} ${field}: ${shown} > ${text}`);
    seat.editor.type({ [field]: text });
    this.check();
  }

  wait() {
    return this.pass(this.pick([200, 600, 1500]));
  }

  async resolve({ editor, url, device }) {
    const conflict = editor.conflict();
    if (!conflict) return;
    const [winner, loser] = this.pick([
      ['mine', 'theirs'],
      ['theirs', 'mine'],
    ]);
    for (const field of conflict.fields) {
      this.lineage.allow(conflict[winner][field], conflict[loser][field]);
      // The choice is the device's, and covers what its other tab is just storing.
      for (const { text, seat } of this.lineage.at(url(), field)) {
        if (seat.device === device) this.lineage.allow(conflict[winner][field], text);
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
    seat.url.set(URLS.find((url) => url !== seat.url()));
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
      const status = editor?.status();
      // What is typed before the load is meant to replace whatever is loaded.
      for (const edit of seat.typedAhead ?? []) {
        this.lineage.allow(edit.text, 'first');
        for (const { text } of this.lineage.at(edit.url, edit.field))
          this.lineage.allow(edit.text, text);
      }
      if (status !== 'loading') seat.typedAhead = undefined;
      if (status === 'saved' && !this.hasServerHad(seat.url(), editor.value()))
        this.faults.push(`${name} calls ${JSON.stringify(editor.value())} saved`);
      const conflict = editor?.conflict();
      for (const field of conflict?.fields ?? []) {
        const [mine, theirs] = [conflict.mine[field], conflict.theirs[field]];
        const isOwn = this.lineage.editOf(theirs)?.seat.device === device;
        // The reference names both cases in which the user is asked all the same.
        const wasRaced = this.racedFields.has(`${device} ${seat.url()} ${field}`);
        if (isOwn && !wasRaced && !this.lineage.editOf(mine)?.isBlind)
          this.faults.push(`${name} has ${mine} in conflict with its own ${theirs}`);
      }
    }
  }

  hasServerHad(url, value) {
    return this.world.server.history.some(
      (past) => past.url === url && FIELDS.every((field) => past.value[field] === value[field]),
    );
  }

  /** With a good network, the users go through each record until nothing is left to do. */
  async finish() {
    const { server } = this.world;
    this.networks = { laptop: 'good', phone: 'good' };
    for (const url of [...URLS, ...URLS]) {
      this.log.push(`finishing ${url}`);
      for (const seat of this.seats) {
        seat.url.set(url);
        if (!seat.editor) this.open(seat);
      }
      TestBed.tick();
      await this.settle();
      await Promise.all(this.seats.map(({ editor }) => editor.reload()));
      await this.settle();
      const { title, text } = server.get(url);
      for (const { name, editor } of this.seats) {
        if (editor.value().title !== title || editor.value().text !== text)
          this.faults.push(`${name} ends with ${JSON.stringify(editor.value())}`);
      }
    }
    for (const { url, field, text } of this.lineage.edits) {
      const last = server.get(url)[field];
      if (!this.lineage.leadsTo(last).has(text)) this.faults.push(`${text} is lost to ${last}`);
    }
    for (const { url, value } of server.history.slice(1)) {
      if (!isValid(value) || value.id !== url) this.faults.push(`sent ${JSON.stringify(value)}`);
    }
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
