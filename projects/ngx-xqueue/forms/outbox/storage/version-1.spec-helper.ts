// An outbox as version 1 of the format stores it. Never edit it: every release has to open it.
const bytes = (text) => new TextEncoder().encode(text).buffer;

const entry = (id, fields) => ({
  version: 1,
  id,
  owner: 'ann',
  lane: 'default',
  createdAt: 1_797_800_000_000,
  method: 'POST',
  url: `https://shop.test/${id}`,
  resolvedUrl: `https://shop.test/${id}`,
  headers: { 'Idempotency-Key': `"${id}"` },
  ...fields,
});

/** Each row is a key, its record in `entries` and its record in `bodies`. */
export const VERSION_1 = [
  [3, entry('json', { hold: { from: 1000, until: 2000 } }), { kind: 'json', text: '{"count":2}' }],
  [4, entry('text', { method: 'PUT' }), { kind: 'text', text: 'Grüße' }],
  [6, entry('blob'), { kind: 'blob', blob: { bytes: bytes('raw'), type: 'image/png' } }],
  [
    7,
    entry('form'),
    {
      kind: 'form',
      fields: [
        ['title', 'Scan'],
        ['file', { bytes: bytes('pdf'), type: 'application/pdf', name: 'a.pdf', lastModified: 5 }],
      ],
    },
  ],
  [8, entry('none', { method: 'DELETE', url: 'none' }), { kind: 'none' }],
  [
    9,
    entry('parked', {
      lane: 'notes',
      refusal: { status: 422, message: 'Unprocessable', body: '{"field":"title"}' },
    }),
    { kind: 'none' },
  ],
  [10, entry('anonymous', { owner: null }), { kind: 'none' }],
];
