// Checked by the compiler, and never run.
import { signal } from '@angular/core';
import { FormControl, FormGroup } from '@angular/forms';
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
