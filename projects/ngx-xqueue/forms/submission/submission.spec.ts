import { TestBed } from '@angular/core/testing';
import { provideXQueue, withDefaults } from 'ngx-xqueue';
import { injectSubmission } from 'ngx-xqueue/forms';
import { of } from 'rxjs';
import { watch } from '../../testing/harness.spec-helper';
import { setUpForms } from '../forms.spec-helper';

describe('injectSubmission', () => {
  let clock, server, create;

  beforeEach(() => {
    const hostile = withDefaults({ concurrency: 9, timeout: 10, retry: { retries: 3, delay: 0 } });
    ({ clock, server, create } = setUpForms(provideXQueue(hostile)));
  });

  const submitAll = (save, ...values) => values.map((value) => watch(save.submit(value)));
  const statuses = (outcomes) => outcomes.map(({ value }) => value?.status);

  it('sends all values in order, and marks as stale the results that newer typing has passed', async () => {
    const { save } = create();
    expect(save.status()).toBe('idle');
    const outcomes = submitAll(save, 'A', 'B', 'C');
    expect([server.seen, save.status(), save.waiting()]).toEqual([['A'], 'saving', 2]);
    await clock.advance(300);
    expect(outcomes.map(({ value }) => value)).toEqual(
      [...'ABC'].map((result) => ({ status: 'saved', result, stale: result !== 'C' })),
    );
    expect([server.seen, save.status(), save.result(), save.isBusy()]).toEqual([
      [...'ABC'],
      'saved',
      'C',
      false,
    ]);
  });

  it('keeps only the newest waiting value in latest mode', async () => {
    const outcomes = submitAll(create({ mode: 'latest' }).save, 'A', 'B', 'C');
    await clock.advance(200);
    expect([server.seen, statuses(outcomes)]).toEqual([
      ['A', 'C'],
      ['saved', 'superseded', 'saved'],
    ]);
  });

  it('makes one request of a double click in drop mode', async () => {
    const { save } = create({ mode: 'drop' });
    const outcomes = submitAll(save, 'A', 'A');
    await clock.advance(99);
    expect(save.isBusy()).toBe(true);
    await clock.advance(1);
    expect([server.seen, statuses(outcomes), outcomes[0].value.stale, save.isBusy()]).toEqual([
      ['A'],
      ['saved', 'dropped'],
      false,
      false,
    ]);
  });

  it('runs the action at its turn, so that it reads the revision that the last one returned', async () => {
    const sent = [];
    const save = TestBed.runInInjectionContext(() =>
      injectSubmission(() => of(sent.push(save.result() ?? 0)), { dedupe: false }),
    );
    await Promise.all([save.submit(), save.submit(), save.submit()]);
    expect(sent).toEqual([0, 1, 2]);
  });

  it('gives a failure to its own caller only, and goes on', async () => {
    const { save } = create();
    const outcomes = submitAll(save, 'bad', 'B', 'C');
    await clock.advance(100);
    expect([outcomes[0].value, save.error()]).toEqual([
      { status: 'failed', error: 'refused bad' },
      'refused bad',
    ]);
    await clock.advance(200);
    expect([server.seen, statuses(outcomes), save.error()]).toEqual([
      ['bad', 'B', 'C'],
      ['failed', 'saved', 'saved'],
      undefined,
    ]);
  });

  it('resolves when the action throws at once', async () => {
    const save = TestBed.runInInjectionContext(() =>
      injectSubmission(jasmine.createSpy().and.throwError('at once')),
    );
    expect([(await save.submit(1)).error.message, save.status()]).toEqual(['at once', 'failed']);
  });

  describe('with halt', () => {
    let save, owner, outcomes;

    beforeEach(async () => {
      ({ save, owner } = create({ onError: 'halt', lane: 'shared' }));
      outcomes = submitAll(save, 'bad', 'B');
      await clock.advance(1000);
    });

    it('keeps the failed value and those behind it until retry', async () => {
      expect([save.status(), statuses(outcomes), server.seen]).toEqual([
        'halted',
        ['failed', undefined],
        ['bad'],
      ]);
      server.isPicky = false;
      const retried = save.retry();
      await clock.advance(200);
      expect([(await retried).status, server.seen]).toEqual(['saved', ['bad', 'bad', 'B']]);
      expect(await save.retry()).toEqual({ status: 'dropped' });
    });

    it('goes on without the failed value on skip', async () => {
      save.skip();
      await clock.advance(100);
      expect([server.seen, save.status()]).toEqual([['bad', 'B'], 'saved']);
    });

    it('holds the whole lane, and frees it when its owner is destroyed', async () => {
      const other = submitAll(create({ lane: 'shared' }).save, 'other');
      expect(server.seen).toEqual(['bad']);
      owner.destroy();
      await clock.advance(100);
      expect([server.seen, statuses([...outcomes, ...other])]).toEqual([
        ['bad', 'other'],
        ['failed', 'canceled', 'saved'],
      ]);
    });
  });

  it('gives the forms of one lane one order, and each its own mode', async () => {
    const [first, second, apart] = [{ lane: 'a' }, { lane: 'a', mode: 'latest' }, {}].map(
      (options) => create(options).save,
    );
    submitAll(first, 'A1', 'A2');
    submitAll(second, 'B1', 'B2');
    submitAll(apart, 'C');
    await clock.advance(300);
    expect(server.seen).toEqual(['A1', 'C', 'A2', 'B2']);
  });

  it('finishes accepted values after its owner is destroyed, and cancels them with the app', async () => {
    const { save, owner } = create();
    const outcomes = submitAll(save, 'A', 'B', 'C', 'D');
    owner.destroy();
    await clock.advance(200);
    TestBed.resetTestingModule();
    outcomes.push(...submitAll(save, 'E'));
    await clock.advance();
    expect(statuses(outcomes)).toEqual(['saved', 'saved', 'canceled', 'canceled', 'canceled']);
  });

  it('takes a snapshot that keeps Dates, Files, classes and cycles intact', async () => {
    class Money {
      #cents = 5;
      toJSON() {
        return this.#cents;
      }
    }
    class Line {
      count = 1;
    }
    const make = () => ({
      at: new Date(5),
      lines: [new Line()],
      tags: new Set(['a']),
      notes: new Map([['a', { text: 'x' }]]),
      bytes: new Uint8Array([1]),
    });
    const kept = { file: new File(['x'], 'a.txt'), price: new Money() };
    const value = { ...make(), ...kept };
    value.self = value;
    create().save.submit(value);
    value.at.setTime(0);
    value.lines[0].count++;
    value.tags.clear();
    value.notes.get('a').text = 'y';
    value.bytes[0] = 2;
    const { self, file, price, ...rest } = server.seen[0];
    expect(rest).toEqual(make());
    expect([self === server.seen[0], file === kept.file, price.toJSON()]).toEqual([true, true, 5]);
  });

  it('refuses bad options', () => {
    expect(() => create({ mode: 'newest' })).toThrowError(
      TypeError,
      /mode must be one of "queue", "latest", "drop"; received "newest"/,
    );
  });
});
