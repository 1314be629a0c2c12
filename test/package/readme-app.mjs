// An app made of the README's examples, from their text.
import assert from 'node:assert/strict';
import express from 'express';
import { limitedApi } from '../../server/limited-api.mjs';
import { listen } from '../../server/listen.mjs';
import { complaintsOf, newContext } from '../support/browser.mjs';
import { examplesOf, pages } from '../support/manual.mjs';
import { times, until } from '../support/wait.mjs';

const FILES = ['app.config', 'profile', 'uploads', 'outbox', 'note'];

// The README says that an app's calls stay as they are, so this makes a burst of plain ones.
const ROOT_COMPONENT = `
import { HttpClient } from '@angular/common/http';
import { Component, inject, signal } from '@angular/core';
import { Note } from './note';
import { Profile } from './profile';
import { Uploads } from './uploads';

@Component({
  selector: 'app-root',
  imports: [Profile, Note, Uploads],
  template: \`
    <button (click)="load()">Load</button> {{ loaded() }} users
    <app-profile /><app-note id="7" /><app-uploads />
  \`,
})
export class App {
  private readonly http = inject(HttpClient);
  readonly loaded = signal(0);

  load(): void {
    for (let id = 1; id <= 100; id++)
      this.http.get('/api/users/' + id).subscribe(() => this.loaded.update((count) => count + 1));
  }
}`;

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
  const profiles = [];
  const { router, counts } = limitedApi({ limit: 40, headers: 'draft-8' });
  const site = express()
    .get('/api/notes/7', (_, response) => response.json(note))
    .put('/api/notes/7', express.json(), ({ body }, response) => response.json((note = body)))
    .put('/api/profile', express.json(), ({ body }, response) => {
      profiles.push(body);
      response.json(body);
    })
    .use('/api', router)
    .use(express.static(`${app.folder}/dist/app/browser`));
  const { url, close } = await listen(site);
  t.after(close);
  const page = await (await newContext(t)).newPage();
  const complaints = complaintsOf(page);
  await page.goto(url);

  await page.getByRole('button', { name: 'Load' }).click();
  await page.getByText('100 users').waitFor();

  await page.getByLabel('Name').fill('Ann');
  await page.getByRole('button', { name: 'Save' }).dblclick();
  await page.locator('app-profile').getByText('saved').waitFor();

  const file = (i) => ({ name: `${i}.txt`, mimeType: 'text/plain', buffer: Buffer.from('text') });
  await page.getByLabel('Files').setInputFiles(times(5, file));
  await page.getByText('0 waiting, 5 done').waitFor();

  assert.equal(await page.getByLabel('Title').inputValue(), 'Milk');
  await page.getByLabel('Text').fill('Two litres');
  await until(() => note.text);
  await page.getByRole('status').getByText('saved').waitFor();

  assert.deepEqual(profiles, [{ name: 'Ann' }]);
  assert.deepEqual(note, { title: 'Milk', text: 'Two litres', author: 'Ann' });
  assert.deepEqual([counts, complaints], [{ accepted: 105, refused: 0 }, []]);
}
