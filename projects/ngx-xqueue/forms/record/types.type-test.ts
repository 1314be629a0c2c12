// Checked by the compiler, and never run.
import { type Signal, signal } from '@angular/core';
import { FormControl, FormGroup, type NgForm } from '@angular/forms';
import { form } from '@angular/forms/signals';
import { injectRecord, type RecordRef } from 'ngx-xqueue/forms';

interface Note {
  text: string;
}

const url = '/api/notes/1';
const group = new FormGroup({ text: new FormControl('', { nonNullable: true }) });
declare const ngForm: Signal<NgForm>;

injectRecord(form(signal({ text: '' })), { url })
  .conflict()
  ?.mine.text.trim();
injectRecord(signal({ text: '' }), { url })
  .conflict()
  ?.mine.text.trim();
injectRecord(signal({ value: 1, valid: true }), { url })
  .conflict()
  ?.mine.value.toFixed();
injectRecord(group, { url, merge: (_, mine, theirs) => ({ text: mine.text + theirs.text }) });
injectRecord<Note>(ngForm, { url }) satisfies RecordRef<Note>;
injectRecord(ngForm, { url }).status();

// @ts-expect-error: the choice is a side, or a value of the form
void injectRecord(form(signal({ text: '' })), { url }).resolve({ count: 1 });
// @ts-expect-error: a record is an object
injectRecord(signal(1), { url });
