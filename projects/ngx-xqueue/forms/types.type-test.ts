// Checked by the compiler, and never run.
import { type Signal, signal } from '@angular/core';
import { FormControl, FormGroup, type NgForm, type NgModel } from '@angular/forms';
import { form } from '@angular/forms/signals';
import { autosave, injectSubmission } from 'ngx-xqueue/forms';
import { of } from 'rxjs';

const save = injectSubmission((note: { text: string }) => of(note.text.length));

save.result()?.toFixed();
autosave(signal({ text: '' }), save, { isValid: ({ text }) => text.length > 0 });
autosave(form(signal({ text: '' })), save);
autosave(new FormGroup({ text: new FormControl('', { nonNullable: true }) }), save);

// @ts-expect-error: the value has another type
autosave(signal(1), save);
// @ts-expect-error: so has this form's
autosave(form(signal({ count: 1 })), save);

const saveById = injectSubmission((note: { id: string }) => of(note), { lane: (note) => note.id });
declare const ngForm: Signal<NgForm>;
declare const ngModel: Signal<NgModel | undefined>;

autosave(ngForm, saveById).load(() => undefined);
autosave(ngForm(), saveById);
autosave(ngModel, saveById);

// @ts-expect-error: a lane is a string
injectSubmission((note: { id: number }) => note, { lane: (note) => note.id });
