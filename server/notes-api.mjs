import { randomUUID } from 'node:crypto';
import { Router } from 'express';
import { problem, userOf, USERS } from './backstage.mjs';

const EXAMPLES = {
  Ann: [
    { title: 'Groceries', text: 'Tea, rice' },
    { title: 'Trip', text: 'Book the night train' },
    { title: 'Ideas', text: '' },
  ],
  Bob: [{ title: 'Garden', text: 'Sow the beans' }],
};

/** One user's notes, with versions. */
class Notebook {
  notes = new Map();
  #lastId = 0;

  constructor(examples) {
    for (const note of examples) this.add(note);
  }

  add(note) {
    return this.store(`${++this.#lastId}`, note);
  }

  store(id, { title, text }) {
    const version = (this.notes.get(id)?.version ?? 0) + 1;
    const stored = { body: { id, title, text }, tag: `"${randomUUID()}"`, version };
    this.notes.set(id, stored);
    return { ...stored, status: version > 1 ? 200 : 201, outcome: `Saved as version ${version}` };
  }

  erase(id) {
    this.notes.delete(id);
    return { status: 204, outcome: 'Deleted' };
  }
}

const OTHER_DEVICE_EDITS = {
  title: (book, note) => book.store(note.id, { ...note, title: `${note.title} (phone)` }),
  text: (book, note) =>
    book.store(note.id, { ...note, text: `${note.text}\nAdded on the phone`.trim() }),
  delete: (book, note) => book.erase(note.id),
};

/** The server chooses a note's id, and a write has to name the ETag that it was made on. */
export function notesApi(backstage) {
  const books = new Map(USERS.map((user) => [user, new Notebook(EXAMPLES[user])]));
  const route = (handle) =>
    backstage.route((request) => handle(books.get(userOf(request)), request.params.id, request));

  function list({ notes }) {
    return { status: 200, body: [...notes.values()].map(({ body }) => body), isCacheable: true };
  }

  function read({ notes }, id) {
    return notes.has(id) ? { ...notes.get(id), status: 200 } : problem(404, 'No such note.');
  }

  /** A deleted note has no tag, and the write that restores it names none. */
  function checkVersion({ notes }, id, request) {
    const isCurrent = request.get('If-Match') === notes.get(id)?.tag;
    return isCurrent ? undefined : problem(412, 'Made on an older version.');
  }

  function checkValue({ body: { title, text } = {} }) {
    const isNote = typeof title === 'string' && title.trim() && typeof text === 'string';
    if (!isNote) return problem(422, 'A note needs a title and a text.');
    const isRefused = backstage.switches.refusing && `${title}${text}`.includes('!');
    return isRefused ? problem(422, 'Exclamation marks are not allowed.') : undefined;
  }

  const create = (book, _id, request) => checkValue(request) ?? book.add(request.body);
  const write = (book, id, request) =>
    checkVersion(book, id, request) ?? checkValue(request) ?? book.store(id, request.body);
  const remove = (book, id, request) => checkVersion(book, id, request) ?? book.erase(id);

  return {
    router: Router()
      .get('/', route(list))
      .post('/', route(create))
      .get('/:id', route(read))
      .put('/:id', route(write))
      .delete('/:id', route(remove)),

    /** Changes a note as a second device of the signed-in user's would. */
    otherDevice: Router().post('/:id/:edit', ({ params: { id, edit } }, response, next) => {
      if (!Object.hasOwn(OTHER_DEVICE_EDITS, edit)) return next();
      const book = books.get(backstage.user);
      const { status, outcome, body } = book.notes.has(id)
        ? OTHER_DEVICE_EDITS[edit](book, book.notes.get(id).body)
        : problem(404, 'No such note.');
      const text = status === 200 ? body : undefined;
      backstage.record({ request: `Phone: notes/${id}`, status, outcome, body: text });
      response.status(204).end();
    }),
  };
}
