import { ApplicationRef } from '@angular/core';
import { TestBed } from '@angular/core/testing';
import { watch } from '../../testing/harness.spec-helper';
import { setUpRecords, warnsOnUnload } from '../records.spec-helper';

let clock, server, create;

const submitAll = (save, ...notes) =>
  notes.map((note) => watch(save.submit({ id: note[0], text: note.slice(2) })));
const statuses = (outcomes) => outcomes.map(({ value }) => value?.status);
const refuseBad = ({ text }) => text === 'bad' && 'refused';

describe('a submission with a lane for each record', () => {
  beforeEach(() => ({ clock, server, create } = setUpRecords()));

  it('keeps the order within a record, and sends records side by side', async () => {
    const { save } = create();
    submitAll(save, 'A:1', 'A:2', 'B:1');
    expect([server.tried, save.waiting()]).toEqual([['A:1', 'B:1'], 1]);
    await clock.advance(100);
    expect(save.status()).toBe('saving');
    await clock.advance(100);
    expect([server.saved, save.status()]).toEqual([['A:1', 'B:1', 'A:2'], 'saved']);
  });

  it("never lets one record's value replace another's, or make it stale", async () => {
    const outcomes = submitAll(create({ mode: 'latest' }).save, 'A:1', 'A:2', 'A:3', 'B:1');
    await clock.advance(200);
    expect(server.saved).toEqual(['A:1', 'B:1', 'A:3']);
    expect(outcomes.map(({ value }) => value.stale ?? value.status)).toEqual([
      true,
      'superseded',
      false,
      false,
    ]);
  });

  it('drops a value only while its own record is busy', async () => {
    const outcomes = submitAll(create({ mode: 'drop' }).save, 'A:1', 'A:2', 'B:1');
    await clock.advance(100);
    expect(statuses(outcomes)).toEqual(['saved', 'dropped', 'saved']);
  });

  it('shares a lane with a submission that names it', () => {
    submitAll(create({ lane: 'A' }).save, 'X:1');
    submitAll(create().save, 'A:1', 'B:1');
    expect(server.tried).toEqual(['X:1', 'B:1']);
  });

  it("shows one record's failure until that record is saved", async () => {
    server.failure = refuseBad;
    const { save } = create();
    submitAll(save, 'A:bad', 'B:1', 'B:2');
    await clock.advance(200);
    expect([save.status(), save.error(), warnsOnUnload()]).toEqual(['failed', 'refused', true]);
    submitAll(save, 'A:good');
    await clock.advance(100);
    expect([save.status(), save.error(), warnsOnUnload()]).toEqual(['saved', undefined, false]);
  });

  it('fails a value for which the function gives no string, and says why', async () => {
    const { save } = create();
    const { error } = await save.submit({ id: 7, text: '' });
    expect(`${error}`).toBe('TypeError: ngx-xqueue: lane() must be a string; received 7');
    expect([save.status(), server.tried]).toEqual(['failed', []]);
    expect(() => create({ lane: 7 })).toThrowError(TypeError, /a string or a function/);
  });

  describe('with halt', () => {
    let save, outcomes;

    beforeEach(async () => {
      server.failure = refuseBad;
      ({ save } = create({ onError: 'halt' }));
      outcomes = submitAll(save, 'A:bad', 'A:2', 'B:bad', 'B:2', 'C:1', 'C:2');
      await clock.advance(1000);
    });

    it('stops only the lanes that failed, and lets the app be stable', async () => {
      expect([save.status(), save.waiting(), server.saved]).toEqual(['halted', 2, ['C:1', 'C:2']]);
      await TestBed.inject(ApplicationRef).whenStable();
    });

    it('retries one lane, or all', async () => {
      server.failure = () => undefined;
      save.retry('B');
      await clock.advance(200);
      expect([save.status(), server.saved.slice(2)]).toEqual(['halted', ['B:bad', 'B:2']]);
      const retried = save.retry();
      await clock.advance(200);
      expect([(await retried).status, server.saved.slice(4)]).toEqual(['saved', ['A:bad', 'A:2']]);
    });

    it('gives up one value at a time', async () => {
      save.skip();
      await clock.advance(100);
      expect([save.status(), server.saved.slice(2)]).toEqual(['halted', ['B:2']]);
      save.skip('A');
      await clock.advance(100);
      expect([save.status(), server.saved.slice(3)]).toEqual(['saved', ['A:2']]);
    });

    it('settles what waits when the app ends', async () => {
      TestBed.resetTestingModule();
      await clock.advance();
      expect(statuses(outcomes).slice(0, 4)).toEqual(['failed', 'canceled', 'failed', 'canceled']);
    });
  });
});

describe('a submission with retry', () => {
  beforeEach(() => ({ clock, server, create } = setUpRecords()));

  it('keeps its lane through the delay, and holds no other lane up', async () => {
    server.failure = () => server.tried.length === 1 && 'down';
    const { save } = create({ retry: { retries: 1, delay: 1000 } });
    const outcomes = submitAll(save, 'A:1', 'A:2');
    await clock.advance(500);
    submitAll(save, 'B:1');
    expect([save.status(), save.error()]).toEqual(['saving', undefined]);
    await clock.advance(800);
    expect([server.saved, statuses(outcomes)]).toEqual([
      ['B:1', 'A:1', 'A:2'],
      ['saved', 'saved'],
    ]);
  });

  it('halts only when no retry is left, or wanted', async () => {
    server.failure = ({ id }) => id;
    const retry = { retries: 2, delay: 0, when: (error) => error === 'A' };
    const { save } = create({ retry, onError: 'halt' });
    submitAll(save, 'A:1', 'B:1');
    await clock.advance(1000);
    expect([server.tried, save.status()]).toEqual([['A:1', 'B:1', 'A:1', 'A:1'], 'halted']);
  });

  it('refuses a bad policy', () => {
    expect(() => create({ retry: { retries: -1 } })).toThrowError(TypeError, /retry.retries/);
  });
});
