// Each back end has what index.mjs says, so that a failure of another test is the library's.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { BACKENDS } from './index.mjs';

for (const { name, start } of BACKENDS) {
  test(`${name} lists, creates, reads, updates and deletes notes`, async (t) => {
    const { url, pathOf, rows, stop } = await start();
    t.after(stop);
    const headers = { 'Content-Type': 'application/json' };
    const ask = (method, id, body) =>
      fetch(url + pathOf(id), { method, headers, body: JSON.stringify(body) });

    for (const title of [undefined, '', 'x'.repeat(41)])
      assert.equal((await ask('POST', undefined, { title, text: 'Text' })).status, 400);
    const { id } = await (await ask('POST', undefined, { title: 'Milk', text: 'One' })).json();
    assert.equal((await ask('PATCH', id, { title: '' })).status, 400);
    await ask('PATCH', id, { text: 'Two' });
    const note = { id, title: 'Milk', text: 'Two' };
    const list = await (await ask('GET')).json();
    assert.deepEqual(
      [...(await rows()), ...(list.data ?? list), await (await ask('GET', id)).json()].map(
        ({ id, title, text }) => ({ id, title, text }),
      ),
      [note, note, note],
    );
    await ask('DELETE', id);
    assert.deepEqual([await rows(), (await ask('GET', id)).status], [[], 404]);
  });
}
