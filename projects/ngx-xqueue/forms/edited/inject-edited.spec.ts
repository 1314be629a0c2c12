import { signal } from '@angular/core';
import { injectEdited, localId, provideXQueue, withOwner } from 'ngx-xqueue/forms';
import { NOTE, World } from '../record/devices.spec-helper';
import { NO_ANSWER } from '../record/record-server.spec-helper';

describe('injectEdited', () => {
  let world;
  let server;
  let tab;
  let loaded;
  let rows;
  const user = signal('ann');
  const url = ({ id }) => `/notes/${id}`;
  const titles = () => rows().map(({ title }) => title);
  const load = (...ids) => loaded.set(ids.map((id) => ({ ...server.get(url({ id })) })));
  const listIn = ({ injector }) => injectEdited(loaded, { url, createAt: '/notes', injector });

  async function edit(options, fields) {
    const note = tab.edit(options);
    if (!options.initial) await world.until(() => note.status() !== 'loading');
    note.type(fields);
    await note.flush();
    return note;
  }

  beforeEach(() => {
    ({ server } = world = new World());
    server.set('/notes/2', { id: 2, title: 'Second', text: '' });
    user.set('ann');
    tab = world.openTab('laptop', {}, [provideXQueue(withOwner(user))]);
    loaded = signal([]);
    load(1, 2);
    rows = listIn(tab);
  });
  afterEach(() => world.end());

  it('shows a saved edit on rows that were loaded before it, and fetches nothing', async () => {
    expect([rows(), server.requests]).toEqual([loaded(), []]);
    const note = await edit({}, { title: 'Edit' });
    await note.reaches('saved');
    note.close();
    expect(titles()).toEqual(['Edit', 'Second']);
  });

  it('shows no edit that the server has refused', async () => {
    server.intercept = ({ method }, serve) => (method === 'GET' ? serve() : { status: 422 });
    const note = await edit({}, { title: 'Bad' });
    await note.reaches('refused');
    expect([titles(), note.value().title]).toEqual([['Title', 'Second'], 'Bad']);
  });

  it('shows the old value once someone has put it back', async () => {
    const note = await edit({}, { title: 'Edit' });
    await note.reaches('saved');
    server.patch(NOTE, { title: 'Title' });
    const later = Date.now() + 6000;
    spyOn(Date, 'now').and.returnValue(later);
    load(1, 2);
    expect(titles()).toEqual(['Title', 'Second']);
  });

  it('shows it on rows that were read before it and came after it', async () => {
    const old = structuredClone(loaded());
    await (await edit({}, { title: 'Edit' })).reaches('saved');
    loaded.set(old);
    expect(titles()).toEqual(['Edit', 'Second']);
  });

  it("shows someone else's later change once the rows are loaded again", async () => {
    await (await edit({}, { title: 'Edit' })).reaches('saved');
    server.patch(NOTE, { title: 'Theirs' });
    load(1, 2);
    expect(titles()).toEqual(['Theirs', 'Second']);
  });

  it('shows unsent edits, new rows and removals, in any tab and after a reload', async () => {
    const second = tab.edit({ url: '/notes/2' });
    await second.reaches('saved');
    server.intercept = () => NO_ANSWER;
    const id = localId();
    await edit({ initial: () => loaded()[0] }, { title: 'Edit' });
    await edit({ url: url({ id }), createAt: '/notes' }, { title: 'New' });
    await edit({ url: `/tags/${localId()}`, createAt: '/tags' }, { title: 'Of another list' });
    await second.remove();
    const expected = [
      { id: 1, title: 'Edit', text: 'Text' },
      { id, title: 'New', text: '' },
    ];
    expect(rows()).toEqual(expected);

    tab.close();
    rows = listIn(world.openTab('laptop', {}, [provideXQueue(withOwner(user))]));
    await world.until(() => titles()[0] === 'Edit');
    expect(rows()).toEqual(expected);
  });

  it('has a new row once, before and after the rows are loaded again', async () => {
    await (
      await edit({ url: url({ id: localId() }), createAt: '/notes' }, { title: 'New' })
    ).reaches('saved');
    expect(rows().map(({ id }) => id)).toEqual([1, 2, 101]);
    load(101, 1, 2);
    expect(rows().map(({ id }) => id)).toEqual([101, 1, 2]);
  });

  it("shows no user another's edits", async () => {
    server.intercept = () => NO_ANSWER;
    await edit({ initial: () => loaded()[0] }, { title: 'By Ann' });
    user.set('bob');
    expect(titles()).toEqual(['Title', 'Second']);
    user.set('ann');
    expect(titles()).toEqual(['By Ann', 'Second']);
  });

  it('lays edits on one row, which is gone once it is deleted', async () => {
    const row = injectEdited(() => loaded()[0], { url, injector: tab.injector });
    row();
    const note = await edit({}, { title: 'Edit' });
    expect(row().title).toBe('Edit');
    await note.remove();
    await note.reaches('missing');
    expect(row()).toBeUndefined();
  });

  it('asks for each of 10,000 addresses once, and keeps the rows that an edit leaves alone', async () => {
    loaded.set(
      Array.from({ length: 10_000 }, (_, i) => ({ id: i + 1, title: 'Title', text: 'Text' })),
    );
    const counted = jasmine.createSpy().and.callFake(url);
    rows = injectEdited(loaded, { url: counted, injector: tab.injector });
    await (await edit({ url: '/notes/2' }, { title: 'Other' })).reaches('saved');
    const before = rows();
    await (await edit({}, { title: 'Edit' })).reaches('saved');
    expect(rows().filter((row, i) => row !== before[i])).toEqual([
      { id: 1, title: 'Edit', text: 'Text' },
    ]);
    expect(counted).toHaveBeenCalledTimes(10_000);
  });

  it('names a bad option', () => {
    expect(() => injectEdited(loaded, { injector: tab.injector })).toThrowError(TypeError, /url/);
    expect(() => injectEdited([], { url, injector: tab.injector })).toThrowError(
      TypeError,
      /source/,
    );
  });
});
