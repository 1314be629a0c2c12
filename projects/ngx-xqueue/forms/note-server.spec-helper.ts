import { PORTAL } from './site.spec-helper';

/** Keeps each user's notes and orders, and notes what it should never have been sent. It knows no keys. */
export class NoteServer {
  /** By user and note: the last write that was applied. */
  notes = new Map();
  problems = [];
  hasRefused = false;
  hasHung = false;
  /** `{ status, until }`, where `until` is on the clock. */
  outage;

  /** `writes` has, by its text, each edit, deletion or order that the person has made. */
  constructor(answers, writes, clock) {
    this.clock = clock;
    this.answers = [...answers];
    this.writes = writes;
  }

  get presentOutage() {
    return this.clock.now() < this.outage?.until ? this.outage : undefined;
  }

  answerHead() {
    return { status: this.presentOutage?.status ?? 405 };
  }

  answer({ url, body, user }) {
    const outage = this.presentOutage;
    const { result = outage?.status ?? 'ok', time = 10 } = (!outage && this.answers.shift()) || {};
    const write = this.writes.get(body.text);
    if (write) write.attempts = (write.attempts ?? 0) + 1;
    if (outage && write?.mustOutlast === outage)
      this.problems.push(`"${body.text}" was put in doubt`);
    if (!write?.isValid) this.problems.push(`"${body.text}" is invalid or untouched, and was sent`);
    else if (write.user !== user) this.problems.push(`"${body.text}" was sent as ${user}`);
    else if (url !== `/${write.id}`) this.problems.push(`"${body.text}" was sent to ${url}`);
    else if (body.version < write.version) this.problems.push(`"${body.text}" missed a patch`);
    else if (['ok', 'lost', 'applied and hung'].includes(result)) this.#apply(write);

    this.hasRefused ||= result === 422;
    if (result === 'hung' || result === 'applied and hung') {
      this.hasHung = true;
      return { time: Infinity };
    }
    if (result === 'portal') return { ...PORTAL, time };
    return { time, status: { ok: 200, lost: 0 }[result] ?? result };
  }

  #apply(write) {
    if (write.isOrder) {
      write.rows++;
      if (write.rows > 1 + write.retries) this.problems.push(`"${write.text}" was applied twice`);
      return;
    }
    const last = this.notes.get(write.key);
    if (last?.order > write.order) this.problems.push(`"${write.text}" came after "${last.text}"`);
    this.notes.set(write.key, write);
  }
}
