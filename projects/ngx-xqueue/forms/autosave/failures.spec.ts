import { HttpHeaders } from '@angular/common/http';
import { ApplicationRef, ErrorHandler } from '@angular/core';
import { TestBed } from '@angular/core/testing';
import { TimeoutError } from 'ngx-xqueue';
import { unsavedWorkGuard } from 'ngx-xqueue/forms';
import { goOnline, httpError, setUpRecords, warnsOnUnload } from '../records.spec-helper';

describe('autosave after a failure', () => {
  let clock, server, openEditor;

  beforeEach(() => {
    ({ clock, server, openEditor } = setUpRecords());
    spyOnProperty(navigator, 'onLine').and.returnValue(true);
    server.failure = () => httpError(0);
  });

  const recover = () => (server.failure = () => undefined);

  for (const [name, error] of Object.entries({
    'no answer': httpError(0),
    'a 429': httpError(429),
    'a 503': httpError(503),
    'a timeout': new TimeoutError(),
    "fetch's network error": new TypeError('Failed to fetch'),
    'a mapped error': new Error('mapped', { cause: httpError(502) }),
  })) {
    it(`tries again by itself after ${name}`, async () => {
      server.failure = () => server.tried.length < 3 && error;
      const { type, save } = openEditor();
      type('1');
      await clock.advance(4000);
      expect([server.saved, save.status(), clock.timerCount]).toEqual([['A:1'], 'saved', 0]);
    });
  }

  for (const error of [httpError(422), httpError(401), httpError(501), new TypeError('a bug')]) {
    it(`does not try again by itself after ${error.status ?? error}`, async () => {
      server.failure = () => error;
      const { type, save } = openEditor();
      type('1');
      await clock.advance(600_000);
      expect([server.tried.length, save.status(), warnsOnUnload()]).toEqual([1, 'failed', true]);
    });
  }

  it('backs off, lets the app be stable meanwhile, and goes at once when the network returns', async () => {
    openEditor().type('1');
    while (server.tried.length < 7) await clock.advance(100);
    expect(clock.now()).toBeGreaterThan(30_000);
    await clock.advance(100);
    await TestBed.inject(ApplicationRef).whenStable();
    recover();
    goOnline();
    await clock.advance(100);
    expect(server.saved).toEqual(['A:1']);
  });

  it('tries again after an error whose headers are an array', async () => {
    server.failure = () => ({ status: 503, headers: [['Server', 'nginx']] });
    openEditor().type('1');
    await clock.advance(600);
    recover();
    await clock.advance(60_000);
    expect(server.saved).toEqual(['A:1']);
  });

  it('waits for as long as the server asks', async () => {
    server.failure = () => httpError(429, new HttpHeaders({ 'Retry-After': '60' }));
    openEditor().type('1');
    await clock.advance(600);
    recover();
    goOnline();
    await clock.advance(59_999);
    expect(server.tried.length).toBe(1);
    await clock.advance(101);
    expect(server.saved).toEqual(['A:1']);
  });

  for (const [name, options] of Object.entries({
    'a lane for each': {},
    'one lane for all': { lane: undefined },
    'halt and a lane for each': { onError: 'halt' },
    'halt and one lane for all': { onError: 'halt', lane: undefined },
  })) {
    it(`saves the last value of each record that was edited offline, with ${name}`, async () => {
      const { type, open, save } = openEditor(options);
      for (const id of ['B', 'C']) {
        for (const text of ['1', '2']) {
          type(text);
          await clock.advance(5000);
        }
        open(id);
      }
      recover();
      goOnline();
      await clock.advance(60_000);
      const lastOf = (id) => server.saved.findLast((note) => note[0] === id);
      expect([lastOf('A'), lastOf('B'), save.status()]).toEqual(['A:2', 'B:2', 'saved']);
      expect(warnsOnUnload()).toBe(false);
    });
  }

  it('never sends a failed value after a newer one of its record', async () => {
    const { type, open, save } = openEditor();
    type('old');
    open('B');
    await clock.advance(100);
    recover();
    save.submit({ id: 'A', text: 'new' });
    await clock.advance(60_000);
    expect([server.saved, warnsOnUnload()]).toEqual([['A:new'], false]);
  });

  it('gives a failed value up on markSaved', async () => {
    const { type, saving } = openEditor();
    type('1');
    await clock.advance(600);
    saving.markSaved();
    await clock.advance(60_000);
    expect(server.tried).toEqual(['A:1']);
  });

  describe('when the component is gone', () => {
    let editor;

    beforeEach(() => {
      editor = openEditor();
      editor.type('old');
    });

    it('goes on trying, and shows the work as unsaved until then', async () => {
      editor.owner.destroy();
      await clock.advance(5000);
      expect(warnsOnUnload()).toBe(true);
      recover();
      await clock.advance(30_000);
      expect([server.saved, warnsOnUnload(), clock.timerCount]).toEqual([['A:old'], false, 0]);
    });

    it("goes ahead of what the record's next editor saves", async () => {
      editor.owner.destroy();
      await clock.advance(100);
      recover();
      const next = openEditor();
      next.type('new');
      next.saving.flush();
      await clock.advance(60_000);
      expect([server.saved, warnsOnUnload()]).toEqual([['A:old', 'A:new'], false]);
    });

    it("does not overwrite what the record's next editor has saved, and says so", async () => {
      const report = spyOn(TestBed.inject(ErrorHandler), 'handleError');
      editor.owner.destroy();
      await clock.advance(100);
      server.failure = () => server.tried.length < 3 && httpError(503);
      const next = openEditor();
      next.type('new');
      next.saving.flush();
      await clock.advance(60_000);
      expect([server.saved, warnsOnUnload()]).toEqual([['A:new'], true]);
      expect(report.calls.allArgs().map(String)).toEqual([
        jasmine.stringContaining('given up an unsaved value'),
      ]);
    });

    it('gives no second warning to a user who chose to leave', async () => {
      server.failure = () => httpError(422);
      const guard = unsavedWorkGuard({ confirm: () => true });
      const mayLeave = TestBed.runInInjectionContext(() => guard(null));
      await clock.advance(100);
      expect(await mayLeave).toBe(true);
      editor.owner.destroy();
      await clock.advance(100);
      expect(warnsOnUnload()).toBe(false);
    });

    it('stops with the app', async () => {
      editor.owner.destroy();
      await clock.advance(100);
      TestBed.resetTestingModule();
      expect(clock.timerCount).toBe(0);
    });
  });
});
