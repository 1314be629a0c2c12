import { TestBed } from '@angular/core/testing';
import {
  Component,
  Injector,
  inject,
  resource,
  runInInjectionContext,
  signal,
} from '@angular/core';
import { FormControl, FormGroup, Validators } from '@angular/forms';
import { form, required, validateAsync } from '@angular/forms/signals';
import fc from 'fast-check';
import { autosave, injectSubmission } from 'ngx-xqueue/forms';
import {
  byId,
  goOnline,
  httpError,
  PAGE_EXITS,
  setUpRecords,
  warnsOnUnload,
} from '../records.spec-helper';

const ids = fc.constantFrom('A', 'B', 'C');
const often = (weight, fields) => ({ weight, arbitrary: fc.record(fields) });
const step = (name) => fc.constant(name);

const scenarios = fc.record({
  kind: fc.constantFrom('reactive', 'signal'),
  mode: fc.constantFrom('latest', 'queue'),
  onError: fc.constantFrom('continue', 'continue', 'halt'),
  retry: fc.constantFrom(undefined, { retries: 1, delay: 150 }),
  /** Milliseconds that the asynchronous validator takes. 0 means that there is none. */
  validatorTime: fc.constantFrom(0, 0, 200, 900),
  /** One for each request, in turn. Those after them succeed. `lost` applies it, then fails. */
  answers: fc.array(
    fc.record({
      time: fc.constantFrom(10, 300, 2500),
      result: fc.constantFrom('ok', 'ok', 'ok', 'ok', 'lost', 0, 503, 422),
    }),
    { maxLength: 12, size: 'max' },
  ),
  steps: fc.array(
    fc.oneof(
      often(8, { step: step('type'), text: fc.constantFrom('ok', 'ok', 'ok', 'empty', 'taken') }),
      often(7, { step: step('wait'), time: fc.constantFrom(20, 210, 510, 1500) }),
      often(3, { step: step('open'), id: ids }),
      often(1, { step: step('recreate'), id: ids }),
      often(1, { step: fc.constantFrom('flush', 'hide', 'online') }),
    ),
    { minLength: 5, maxLength: 35, size: 'max' },
  ),
  endsDestroyed: fc.boolean(),
});

/** Each makes a form in the injection context. `validate` is its asynchronous validator, if any. */
const FORMS = {
  reactive(note, validate) {
    const text = new FormControl(note.text, Validators.required);
    if (validate) text.addAsyncValidators(({ value }) => validate(value));
    const source = new FormGroup({ id: new FormControl(note.id), text });
    return { source, read: () => source.getRawValue(), write: (next) => source.setValue(next) };
  },
  signal(note, validate) {
    const model = signal(note);
    const source = form(model, (path) => {
      required(path.text);
      if (!validate) return;
      validateAsync(path.text, {
        params: ({ value }) => value(),
        factory: (params) => resource({ params, loader: ({ params }) => validate(params) }),
        onSuccess: (errors) => (errors ? { kind: 'taken' } : undefined),
        onError: () => undefined,
      });
    });
    return { source, read: model, write: (next) => model.set(next) };
  },
};

@Component({ template: '' })
class Host {
  injector = inject(Injector);
}

/** Texts are "ok 1", "taken 2" and so on, numbered in the order of typing. */
const numberOf = (text) => Number(text.split(' ')[1] ?? 0);

/** Plays a scenario, checks the promises, and says whether everything was saved in the end. */
async function play({ kind, validatorTime, answers, steps, endsDestroyed, ...options }) {
  TestBed.resetTestingModule();
  const { clock } = setUpRecords();
  const server = new Map();
  const inFlight = new Set();
  const problems = [];
  const unusedAnswers = [...answers];
  let wasRefused = false;

  async function put({ id, text }) {
    const { time = 10, result = 'ok' } = unusedAnswers.shift() ?? {};
    if (!text.startsWith('ok')) problems.push(`"${text}" is invalid or untouched, and was sent`);
    if (typedInto.get(text) !== id) problems.push(`"${text}" was sent to the wrong record`);
    if (inFlight.has(id)) problems.push(`Two saves of ${id} overlapped`);
    inFlight.add(id);
    await clock.sleep(time);
    inFlight.delete(id);
    if (result === 'ok' || result === 'lost') {
      if (numberOf(text) < numberOf(server.get(id) ?? '')) problems.push(`"${text}" came late`);
      server.set(id, text);
    }
    wasRefused ||= result === 422;
    if (result !== 'ok') throw httpError(result === 'lost' ? 0 : result);
  }

  const validate = (text) =>
    clock.sleep(validatorTime).then(() => (text.startsWith('taken') ? { taken: true } : null));
  const typedInto = new Map();
  /** For each record: the last text that was valid, as far as the form could tell. */
  const lastValid = new Map();
  /** What the form must show. Only typing and opening a record change it. */
  let shown;
  let typedAt;
  let editor;
  let wasRecreated = false;

  /** A text that is typed over before its validator answers never was valid. */
  function noteValidity(isLeaving) {
    const wasChecked = isLeaving || clock.now() - typedAt >= validatorTime;
    if (shown.text.startsWith('ok') && wasChecked) lastValid.set(shown.id, shown.text);
  }

  function createEditor(id) {
    const fixture = TestBed.createComponent(Host);
    fixture.autoDetectChanges();
    shown = { id, text: 'untouched' };
    editor = runInInjectionContext(fixture.componentInstance.injector, () => {
      const made = FORMS[kind](shown, validatorTime ? validate : undefined);
      const save = injectSubmission(put, { ...options, lane: byId });
      return { ...made, fixture, saving: autosave(made.source, save, { maxWait: 2000 }) };
    });
  }

  function destroyEditor() {
    noteValidity(true);
    editor.fixture.destroy();
  }

  const STEPS = {
    type({ text }) {
      noteValidity(false);
      const isTaken = text === 'taken' && !validatorTime;
      const typed = text === 'empty' || isTaken ? '' : `${text} ${typedInto.size + 1}`;
      shown = { id: shown.id, text: typed };
      typedAt = clock.now();
      typedInto.set(typed, shown.id);
      editor.write(shown);
    },
    open({ id }) {
      const current = editor;
      current.saving.load(() => {
        if (current !== editor || current.fixture.componentRef.hostView.destroyed) return;
        noteValidity(true);
        shown = { id, text: 'untouched' };
        current.write(shown);
      });
    },
    recreate({ id }) {
      wasRecreated = true;
      destroyEditor();
      createEditor(id);
    },
    wait: ({ time }) => clock.advance(time),
    flush: () => void editor.saving.flush(),
    hide: PAGE_EXITS.visibilitychange,
    online: goOnline,
  };

  createEditor('A');
  for (const next of steps) {
    await STEPS[next.step](next);
    TestBed.tick();
    const { id, text } = editor.read();
    if (id !== shown.id || text !== shown.text) problems.push(`"${shown.text}" was overwritten`);
  }
  if (endsDestroyed) destroyEditor();
  for (const time of [1000, 300_000]) {
    await clock.advance(time);
    TestBed.tick();
  }
  noteValidity(true);

  const missing = [...lastValid].filter(([id, text]) => server.get(id) !== text);
  const isInvalid = !endsDestroyed && !/^(ok|untouched)/.test(shown.text);
  // Nothing else excuses unsaved work: a passing failure has to mend itself.
  const hasExcuse = wasRefused || wasRecreated || isInvalid;
  const isWarned = warnsOnUnload();
  if (missing.length && !isWarned) problems.push(`${missing} was lost without a warning`);
  if (isWarned && !hasExcuse) problems.push(`Work stayed unsaved: ${missing}`);
  if (problems.length) throw new Error(problems.join('\n'));
  return !missing.length && lastValid.size > 0;
}

describe('random editing', () => {
  it('leaves the last valid value of each record on the server, or shows unsaved work', async () => {
    spyOn(console, 'warn');
    let seed = 1;
    // The jitter of the backoff.
    spyOn(Math, 'random').and.callFake(() => (seed = (seed * 48271) % 2147483647) / 2147483647);
    let allSaved = 0;
    await fc.assert(
      fc.asyncProperty(scenarios, async (scenario) => {
        seed = 1;
        if (await play(scenario)) allSaved++;
      }),
      { seed: 20261221, numRuns: 300 },
    );
    expect(allSaved).toBeGreaterThan(150);
  }, 120_000);
});
