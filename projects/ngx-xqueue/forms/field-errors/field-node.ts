// One view of the fields of every kind of form, for putting messages on them.
import { isSignal } from '@angular/core';
import { noop } from '../../util/reporting';
import { type Control, isControl } from '../watching/sources/control-tree';
import { type Field, fieldValue } from '../watching/sources/field-source';
import { controlOfDirective } from '../watching/sources/signal-source';
import { isPlain } from '../values/is-data';

/** A control, a Signal Forms field, or a part of plain data. */
export interface FieldNode {
  /** Tracks a signal, where the form has one. */
  value(): unknown;
  keys(): string[];
  child(key: string): FieldNode;
  /**
   * Gives it the error `server` for as long as `isCurrent`. Calls `onEvent` when a value that is no
   * signal may have changed. Returns a function that takes the error away.
   */
  mark(message: string, isCurrent: () => boolean, onEvent: () => void): () => void;
}

/** The root of any form that `autosave` can follow. Throws while a required query has found none. */
export function nodeOf(form: unknown): FieldNode {
  const held = isSignal(form) ? form() : form;
  const control = controlOfDirective(held) ?? (isControl(held) ? held : undefined);
  if (control) return controlNode(control);
  if (isSignal(form)) return dataNode(form);
  return typeof form === 'function' ? fieldNode(form as Field) : dataNode(() => form);
}

export function dataNode(value: () => unknown): FieldNode {
  return {
    value,
    keys: () => keysOf(value()),
    child: (key) => dataNode(() => Object(value())[key]),
    mark: () => noop,
  };
}

function controlNode(control: Control): FieldNode {
  return {
    value: () => control.getRawValue(),
    keys: () => Object.keys(control.controls ?? {}),
    child: (key) => controlNode(Object(control.controls)[key]),
    mark(server, isCurrent, onEvent) {
      // A validator, since Angular forgets any other error when the form is enabled or checked again.
      const validator = (): object | null => (isCurrent() ? { server } : null);
      const subscription = control.valueChanges.subscribe(onEvent);
      control.addValidators?.(validator);
      control.markAsTouched?.();
      if (!control.disabled) control.setErrors?.({ ...control.errors, server });
      return () => {
        subscription.unsubscribe();
        control.removeValidators?.(validator);
        const others = Object.entries(control.errors ?? {}).filter(([key]) => key !== 'server');
        if (others.length < Object.keys(control.errors ?? {}).length)
          control.setErrors?.(others.length ? Object.fromEntries(others) : null);
      };
    },
  };
}

function fieldNode(field: Field): FieldNode {
  const control = field().control?.();
  if (isControl(control)) return controlNode(control);
  return {
    value: () => fieldValue(field),
    keys: () => keysOf(field().value()).filter((key) => Reflect.get(field, key)),
    child: (key) => fieldNode(Reflect.get(field, key)),
    mark(message) {
      const state = field();
      const errors = state.submitState?.submissionErrors;
      const error = { kind: 'server', message, fieldTree: field };
      state.markAsTouched?.();
      errors?.set([error]);
      return () => void (errors?.().includes(error) && errors.set([]));
    },
  };
}

function keysOf(value: unknown): string[] {
  const hasFields = typeof value === 'object' && value && (Array.isArray(value) || isPlain(value));
  return hasFields ? Object.keys(value) : [];
}
