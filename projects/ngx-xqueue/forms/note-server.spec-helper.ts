/** Keeps each user's notes, and notes what it should never have been sent. */
export class NoteServer {
  /** By user and note: the last write that was applied. */
  notes = new Map();
  problems = [];
  hasRefused = false;
  hasHung = false;

  /** `writes` has, by its text, each edit or deletion that the person has made. */
  constructor(answers, writes) {
    this.answers = [...answers];
    this.writes = writes;
  }

  answer({ url, body, user }) {
    const { result = 'ok', time = 10 } = this.answers.shift() ?? {};
    const write = this.writes.get(body.text);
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
    return { time, status: { ok: 200, lost: 0 }[result] ?? result };
  }

  #apply(write) {
    const last = this.notes.get(write.key);
    if (last?.order > write.order) this.problems.push(`"${write.text}" came after "${last.text}"`);
    this.notes.set(write.key, write);
  }
}
