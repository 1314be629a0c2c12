import { isSignal, type Signal } from '@angular/core';
import type { Observable } from 'rxjs';
import { invalid } from '../../../util/options/check';
import { ControlSource } from './control-source';
import { type Control, isControl } from './control-tree';
import { type Field, FieldSource } from './field-source';
import { controlOfDirective, SignalSource } from './signal-source';
import type { Source, SourceListener } from './source';

/**
 * What `autosave` can follow: a reactive form or control, a Signal Forms form or field, a signal,
 * an `NgForm` or `NgModel`, or a view query for one of those two.
 */
export type AutosaveSource<T> =
  | {
      /** Whether a validator fails. Such a value is not saved. */
      readonly invalid: boolean;
      /** Whether an async validator runs. The save waits for it. */
      readonly pending: boolean;
      /** Tells of each edit. */
      readonly valueChanges: Observable<unknown>;
      /** Tells of each change of validity. */
      readonly statusChanges: Observable<unknown>;
      /** The value to save, disabled controls included. */
      getRawValue(): T;
    }
  | (() => {
      /** The value to save. */
      readonly value: Signal<T>;
      /** Whether the value may be saved. */
      readonly valid: Signal<boolean>;
    })
  | Signal<T>
  | {
      /** The control behind the `NgForm` or `NgModel`. */
      readonly control: {
        /** The value to save, disabled controls included. */
        getRawValue(): T;
      };
    }
  | Signal<
      | {
          /** The control behind the `NgForm` or `NgModel`. */
          readonly control: {
            /** The value to save, disabled controls included. */
            getRawValue(): T;
          };
        }
      | undefined
    >;

/** Follows `source`, or throws a `TypeError` if it is none. Needs an injection context. */
export function followSource<T>(source: AutosaveSource<T>, listener: SourceListener): Source<T> {
  if (isSignal(source)) return new SignalSource(source, listener);
  if (typeof source === 'function') return new FieldSource(source as Field<T>, listener);
  const control = controlOfDirective<T>(source);
  if (control) return new ControlSource(control, listener, true);
  if (isControl(source)) {
    return new ControlSource(source as Control<T>, listener, false);
  }
  throw invalid('source', 'a form control, NgForm, NgModel, Signal Forms field or signal', source);
}
