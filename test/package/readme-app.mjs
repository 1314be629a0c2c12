// An app made of the README's examples, from their text.
import assert from 'node:assert/strict';
import express from 'express';
import { limitedApi } from '../../server/limited-api.mjs';
import { listen } from '../../server/listen.mjs';
import { complaintsOf, newContext } from '../support/browser.mjs';
import { examplesOf, pages } from '../support/manual.mjs';
import { times, until } from '../support/wait.mjs';

const FILES = ['app.config', 'users', 'uploads', 'profile'];

const ROOT_COMPONENT = `
import { Component } from '@angular/core';
import { Profile } from './profile';
import { Uploads } from './uploads';
import { Users } from './users';

@Component({
  selector: 'app-root',
  imports: [Users, Uploads, Profile],
  template: '<app-users /><app-uploads /><app-profile />',
})
export class App {}`;

export function writeReadmeApp(app) {
  const examples = examplesOf(pages.get('README.md'));
  assert.equal(examples.length, FILES.length);
  examples.forEach((code, i) => app.write(`src/app/${FILES[i]}.ts`, code));
  app.write('src/app/app.ts', ROOT_COMPONENT);
}

/** Uses each example in the app's last build. */
export async function tryReadmeApp(t, app) {
  const names = [];
  const answer = ({ body }) => (body?.name ? names.push(body.name) : 0);
  const { router, counts } = limitedApi({ limit: 40, headers: 'draft-8', answer });
  const site = express()
    .use('/api', express.json(), router)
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

  for (const name of ['Ann', 'Bo', 'Cy']) {
    await page.getByLabel('Name').fill(name);
    await page.getByRole('button', { name: 'Save' }).click();
  }
  await until(() => names.length === 3);
  await page.locator('app-profile', { hasText: 'saved' }).waitFor();

  assert.deepEqual(names, ['Ann', 'Bo', 'Cy']);
  assert.deepEqual([counts, complaints], [{ accepted: 108, refused: 0 }, []]);
}
