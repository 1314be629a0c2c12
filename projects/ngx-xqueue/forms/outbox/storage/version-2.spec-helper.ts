// An outbox as version 2 of the format stores it. Never edit it: every release has to open it.
const entry = (id, fields) => ({
  version: 2,
  id,
  owner: null,
  lane: 'default',
  createdAt: 1_797_800_000_000,
  method: 'PUT',
  url: 'https://shop.test/notes/1',
  resolvedUrl: 'https://shop.test/notes/1',
  headers: { 'Idempotency-Key': `"${id}"` },
  replaces: 'note',
  meta: { title: 'Note' },
  ...fields,
});

const body = (text) => ({ kind: 'json', text: JSON.stringify({ text }) });

/** The keys and records of each object store, and of `localStorage` after the outbox's name. */
export const VERSION_2 = {
  entries: [
    [4, entry('sent')],
    [5, entry('unsent', { replaces: 'title' })],
  ],
  bodies: [
    [['adopted', 1_797_800_000_000, 'delivered'], true],
    [['body', 'sent'], body('sent')],
    [['body', 'unsent'], body('unsent')],
    [['sent', 'sent'], 1_797_800_000_500],
  ],
  localStorage: [
    [' rescued last', { order: 1_797_800_000_000.002, entry: entry('last'), body: body('last') }],
    [
      ' rescued older',
      { order: 1_797_800_000_000.001, entry: entry('older'), body: body('older') },
    ],
    [' rescued delivered', { order: 1, entry: entry('delivered'), body: body('delivered') }],
  ],
};
