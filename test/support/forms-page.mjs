/* global axe */
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { after } from 'node:test';
import axeCore from 'axe-core';
import express from 'express';
import { ngBin, root } from '../../scripts/run.mjs';
import { demoApi } from '../../server/demo-api.mjs';
import { listen } from '../../server/listen.mjs';
import { complaintsOf, launch } from './browser.mjs';
import { becomes } from './wait.mjs';

const OUTPUT = `${root}tmp/demo-forms`;
const PATIENCE_MS = 60_000;

/**
 * Builds the demo, and gives a function that starts a test's own server and browser profile, since
 * the server keeps the notes and the switches.
 */
export async function buildFormsDemo() {
  const options = ['--configuration=development', '--source-map=false', `--output-path=${OUTPUT}`];
  execFileSync(process.execPath, [ngBin, 'build', 'demo', ...options], { cwd: root });
  const browser = await launch();
  after(() => browser.close());
  return (t, contextOptions) => start(browser, t, contextOptions);
}

async function start(browser, t, contextOptions) {
  const { url, close } = await listen(
    express()
      .use('/api', demoApi())
      .use(express.static(`${OUTPUT}/browser`))
      .use((_, response) => response.sendFile('index.html', { root: `${OUTPUT}/browser` })),
  );
  const viewport = { width: 1280, height: 900 };
  const context = await browser.newContext({ viewport, ...contextOptions });
  context.setDefaultTimeout(PATIENCE_MS);
  const tabs = [];
  t.after(async () => {
    await context.close();
    close();
    // The browser itself logs each error status.
    const complaints = tabs.flatMap((tab) => tab.complaints);
    assert.deepEqual(
      complaints.filter((text) => !text.startsWith('Failed to load resource')),
      [],
    );
  });

  const get = (path, user = 'Ann') =>
    fetch(`${url}/api/${path}`, { headers: { 'X-User': user } }).then((response) =>
      response.json(),
    );
  const server = {
    note: (id, user) => get(`forms/notes/${id}`, user).then(({ title, text }) => ({ title, text })),
    notes: () => get('forms/notes'),
    orders: () => get('forms/orders'),
    switches: async () => (await get('backstage')).switches,
    /** Oldest first. */
    log: async () => (await get('backstage')).log.reverse(),
    outcomes: async () => (await server.log()).map(({ outcome }) => outcome),
  };
  async function openTab() {
    const tab = new FormsTab(await context.newPage(), server);
    tabs.push(tab);
    await tab.page.goto(`${url}/forms`);
    await tab.says('Saved on the server');
    return tab;
  }
  return { server, openTab };
}

/** The forms page in one tab, as its user works it. */
class FormsTab {
  constructor(page, server) {
    this.page = page;
    this.server = server;
    this.complaints = complaintsOf(page);
    this.agrees = true;
    page.on('dialog', (dialog) => (this.agrees ? dialog.accept() : dialog.dismiss()));
    this.title = page.getByRole('textbox', { name: 'Title' });
    this.text = page.getByRole('textbox', { name: 'Text' });
    this.status = page.locator('app-note-editor').getByRole('status');
    this.notes = this.#items('Notes');
    this.outbox = this.#items('Outbox');
    this.orders = this.#items('Orders');
    this.log = this.#items('Writes');
  }

  button = (name) => this.page.getByRole('button', { name, exact: true }).first();
  press = (name) => this.button(name).press('Enter');
  shows = (text) => this.page.getByText(text).first().waitFor();
  fields = async () => ({
    title: await this.title.inputValue(),
    text: await this.text.inputValue(),
  });

  async says(start) {
    await becomes(async () => {
      const message = await this.status.textContent();
      return message.startsWith(start) ? start : message;
    }, start);
  }

  async open(name) {
    await this.notes.getByRole('link', { name }).press('Enter');
    await this.page.locator('li [aria-current]', { hasText: name }).waitFor();
  }

  /** Flips a switch, and waits until the server has heard of it. */
  async flip(name) {
    const isAnswer = (response) => response.request().method() === 'PATCH';
    await Promise.all([
      this.page.waitForResponse(isAnswer),
      this.page.getByRole('switch', { name }).press('Space'),
    ]);
  }

  signInAs = (name) => this.page.getByRole('radio', { name }).click();

  /** Answers the wizard's steps by keyboard, from the one that it is at. */
  async order(answers) {
    for (const [step, answer] of Object.entries(answers)) {
      await this.page.getByLabel(`of 3: ${step}`).fill(answer);
      await this.page.keyboard.press('Enter');
    }
  }

  /** The page says "saved" for `note`, the server has just that, and the page shows the server's log. */
  async assertSaved(note, user) {
    await becomes(this.fields, note);
    // Until the next frame, the page may still show the status from before the last key.
    await this.page.evaluate(() => new Promise(requestAnimationFrame));
    await this.says('Saved on the server');
    const link = this.page.locator('li [aria-current]', { hasText: note.title });
    const [, id] = (await link.getAttribute('href')).split('note=');
    assert.deepEqual(await this.server.note(id, user), note);
    await this.assertShowsLog();
  }

  async assertOutboxHas(count) {
    const status = this.page.locator('app-pending-entries').getByRole('status');
    await becomes(() => status.innerText(), `${count} in the outbox`);
  }

  async assertShowsLog() {
    const lines = (await this.server.log()).map(({ number, request, status, outcome, text = '' }) =>
      `${number}. ${request} ${status} ${outcome} ${text}`.trim(),
    );
    const shown = async () =>
      (await this.log.allInnerTexts()).map((line) => line.replaceAll('\n', ' ').trim()).reverse();
    await becomes(shown, lines.length ? lines : ['No write yet.']);
  }

  /** Also takes a screenshot, to tmp/screenshots. */
  async assertAccessible(name) {
    await this.page.screenshot({ path: `${root}tmp/screenshots/${name}.png`, fullPage: true });
    await this.page.evaluate(axeCore.source);
    const { violations } = await this.page.evaluate(() => axe.run());
    const serious = violations.filter(({ impact }) => ['serious', 'critical'].includes(impact));
    assert.deepEqual(
      serious.map(({ id, nodes }) => `${id}: ${nodes[0].html}`),
      [],
    );
    assert.ok(await this.page.evaluate(() => document.documentElement.scrollWidth <= innerWidth));
  }

  #items(name) {
    return this.page.getByRole('list', { name }).getByRole('listitem');
  }
}
