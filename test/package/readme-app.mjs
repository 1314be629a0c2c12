// An app made of the README's examples, from their text.
import assert from 'node:assert/strict';
import express from 'express';
import { limitedApi } from '../../server/limited-api.mjs';
import { listen } from '../../server/listen.mjs';
import { complaintsOf, newContext } from '../support/browser.mjs';
import { examplesOf, pages } from '../support/manual.mjs';
import { times, until } from '../support/wait.mjs';

const FILES = ['app.config', 'users', 'outbox', 'note', 'uploads'];

const ROOT_COMPONENT = `
import { Component } from '@angular/core';
import { Note } from './note';
import { Uploads } from './uploads';
import { Users } from './users';

@Component({
  selector: 'app-root',
  imports: [Users, Note, Uploads],
  template: '<app-users /><app-note id="7" /><app-uploads />',
})
export class App {}`;

export function writeReadmeApp(app) {
  const examples = examplesOf(pages.get('README.md'));
  assert.equal(examples.length, FILES.length);
  examples.forEach((code, i) => app.write(`src/app/${FILES[i]}.ts`, code));
  const config = examples[0].replace('providers: [', '$&outbox, ');
  app.write('src/app/app.config.ts', `import { outbox } from './outbox';\n${config}`);
  app.write('src/app/app.ts', ROOT_COMPONENT);
}

/** Uses each example in the app's last build. */
export async function tryReadmeApp(t, app) {
  let note = { title: 'Milk', text: '', author: 'Ann' };
  const { router, counts } = limitedApi({ limit: 40, headers: 'draft-8' });
  const site = express()
    .get('/api/notes/7', (_, response) => response.json(note))
    .put('/api/notes/7', express.json(), ({ body }, response) => response.json((note = body)))
    .use('/api', router)
    .use(express.static(`${app.folder}/dist/app/browser`));
  const { url, close } = await listen(site);
  t.after(close);
  const page = await (await newContext(t)).newPage();
  const complaints = complaintsOf(page);
  await page.goto(url);

  await page.getByRole('button', { name: 'Load' }).click();
  await page.getByText('100 users').waitFor();

  const file = (i) => ({ name: `${i}.txt`, mimeType: 'text/plain', buffer: Buffer.from('text') });
  await page.getByLabel('Files').setInputFiles(times(5, file));
  await page.getByText('0 waiting, 5 done').waitFor();

  assert.equal(await page.getByLabel('Title').inputValue(), 'Milk');
  await page.getByLabel('Text').fill('Two litres');
  await until(() => note.text);
  await page.getByRole('status').getByText('saved').waitFor();

  assert.deepEqual(note, { title: 'Milk', text: 'Two litres', author: 'Ann' });
  assert.deepEqual([counts, complaints], [{ accepted: 105, refused: 0 }, []]);
}
