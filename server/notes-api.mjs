import { randomUUID } from 'node:crypto';
import { Router } from 'express';
import { problem } from './backstage.mjs';

const EXAMPLES = {
  groceries: { title: 'Groceries', text: 'Tea, rice' },
  trip: { title: 'Trip', text: 'Book the night train' },
  ideas: { title: 'Ideas', text: '' },
};

/** Notes with versions: a write has to name the ETag that it was made on. */
export function notesApi(backstage) {
  const notes = new Map();
  for (const [id, note] of Object.entries(EXAMPLES)) store(id, note);

  function store(id, { title, text }) {
    const version = (notes.get(id)?.version ?? 0) + 1;
    const stored = { body: { title, text }, tag: `"${randomUUID()}"`, version };
    notes.set(id, stored);
    return { ...stored, status: version > 1 ? 200 : 201, outcome: `Saved as version ${version}` };
  }

  function erase(id) {
    notes.delete(id);
    return { status: 204, outcome: 'Deleted' };
  }

  function list() {
    return { status: 200, body: [...notes].map(([id, { body }]) => ({ id, ...body })) };
  }

  function read({ params: { id } }) {
    return notes.has(id) ? { ...notes.get(id), status: 200 } : problem(404, 'No such note.');
  }

  /** A new note has no tag, and its first write names none. */
  function checkVersion(request) {
    const isCurrent = request.get('If-Match') === notes.get(request.params.id)?.tag;
    return isCurrent ? undefined : problem(412, 'Made on an older version.');
  }

  function checkValue({ body: { title, text } = {} }) {
    const isNote = typeof title === 'string' && title.trim() && typeof text === 'string';
    if (!isNote) return problem(422, 'A note needs a title and a text.');
    const isRefused = backstage.switches.refusing && `${title}${text}`.includes('!');
    return isRefused ? problem(422, 'Exclamation marks are not allowed.') : undefined;
  }

  const write = (request) =>
    checkVersion(request) ?? checkValue(request) ?? store(request.params.id, request.body);
  const remove = (request) => checkVersion(request) ?? erase(request.params.id);

  const otherDeviceEdits = {
    title: (id, note) => store(id, { ...note, title: `${note.title} (phone)` }),
    text: (id, note) => store(id, { ...note, text: `${note.text}\nAdded on the phone`.trim() }),
    delete: erase,
  };

  return {
    router: Router()
      .get('/', backstage.route(list))
      .get('/:id', backstage.route(read))
      .put('/:id', backstage.route(write))
      .delete('/:id', backstage.route(remove)),

    /** Changes a note as a second device would. */
    otherDevice: Router().post('/:id/:edit', ({ params: { id, edit } }, response, next) => {
      if (!Object.hasOwn(otherDeviceEdits, edit)) return next();
      const { status, outcome, body } = notes.has(id)
        ? otherDeviceEdits[edit](id, notes.get(id).body)
        : problem(404, 'No such note.');
      const text = status === 200 ? body : undefined;
      backstage.record({ request: `Phone: notes/${id}`, status, outcome, body: text });
      response.status(204).end();
    }),
  };
}
