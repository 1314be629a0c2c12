import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import express from 'express';
import { listen } from '../../server/listen.mjs';
import { complaintsOf, launch } from '../support/browser.mjs';
import { bundle } from '../support/bundle.mjs';
import { until } from '../support/wait.mjs';

const script = await bundle('test/browsers/support/traced-app.mjs');
const browser = await launch();
after(() => browser.close());

const NAMES = ['one', 'two', 'three'];

/**
 * Clicks each button while the server keeps its first answer back. It refuses each of `refused`
 * once. Gives the story of each click's trace, and the trace ids with which its requests came.
 */
async function traceClicks(t, refused, queue) {
  const came = Object.fromEntries(NAMES.map((name) => [name, []]));
  let hasClicked = false;
  const server = await listen(
    express()
      .get('/', (_, response) => response.send('<link rel="icon" href="data:,"><body>'))
      .get('/app.js', (_, response) => response.type('js').send(script))
      .get('/api/items/:name', async (request, response) => {
        const count = came[request.params.name].push(request.get('traceparent')?.split('-')[1]);
        await until(() => hasClicked);
        if (count > 1 || !refused.includes(request.params.name)) response.json({});
        else response.set('Retry-After', '1').sendStatus(429);
      }),
  );
  t.after(server.close);
  const page = await browser.newPage();
  const complaints = complaintsOf(page);
  await page.goto(server.url);
  await page.evaluate(async (args) => (await import('/app.js')).start(...args), [NAMES, queue]);
  for (const name of NAMES) await page.getByRole('button', { name }).click();
  hasClicked = true;

  let spans;
  await until(async () => {
    spans = await page.evaluate(async () => (await import('/app.js')).spans());
    return (
      spans.filter(({ name }) => name !== 'xqueue wait').length ===
      2 * NAMES.length + refused.length
    );
  });
  assert.deepEqual(
    complaints.filter((text) => !text.includes('429')),
    [],
  );
  assert.equal(new Set(spans.map(({ trace }) => trace)).size, NAMES.length);
  return NAMES.map((name) => {
    const click = spans.find((span) => span.name === name);
    const children = spans.filter((span) => span.trace === click.trace && span !== click);
    assert.deepEqual(
      came[name],
      refused.includes(name) ? [click.trace, click.trace] : [click.trace],
    );
    for (const { parent, attributes, length } of children) {
      assert.equal(parent, click.id);
      assert.ok(
        (attributes['xqueue.label'] ?? attributes['url.full'] ?? attributes['http.url']).endsWith(
          name,
        ),
      );
      if (attributes['xqueue.attempt'] === 2) assert.ok(length > 900, `${length} ms`);
    }
    // A wait ends as its attempt starts, and the two clocks are a millisecond apart.
    const middleOf = ({ start, length }) => start + length / 2;
    return children.sort((a, b) => middleOf(a) - middleOf(b)).map(describe);
  });
}

function describe({ attributes }) {
  const status = attributes['http.response.status_code'] ?? attributes['http.status_code'];
  return status ?? `wait ${attributes['xqueue.attempt']}`;
}

test("a click whose request waits, is refused and is sent again is one trace, apart from other clicks'", async (t) => {
  const waited = ['wait 1', 429, 'wait 2', 200];
  // The third goes first after the named wait. If it were refused too, the server would be locked.
  assert.deepEqual(await traceClicks(t, ['one', 'two'], { concurrency: 1 }), [
    waited.slice(1),
    waited,
    ['wait 1', 200],
  ]);
});

test('so it is with nothing but autoThrottle(), whose engine loads between the attempts', async (t) => {
  assert.deepEqual(
    await traceClicks(t, NAMES),
    NAMES.map(() => [429, 'wait 2', 200]),
  );
});
