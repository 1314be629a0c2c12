import { fieldOf, type Fields, isFields, mapFields } from '../values/change';
import { snapshot } from '../values/snapshot';
import { toFields } from './app-values';
import { dateToText, isDateText, textToDate } from './dates';

/** The app's functions, for a form that differs from its record. */
export interface MappingOptions {
  readonly toForm?: (record: never) => unknown;
  readonly toRecord?: (value: never) => unknown;
}

/** Turns a form's value into a record's fields and back. Each method throws what the app's function throws. */
export class Mapping {
  /** The places at which the form has held a `Date`. All the rows of a list are one place. */
  readonly #datePaths = new Set<string>();

  constructor(private readonly options: MappingOptions) {}

  get isOwn(): boolean {
    return !!this.options.toForm;
  }

  /** The fields that `value` sets. Its dates take the form that they have in `record`. */
  toRecord(value: Fields, record: Fields): Fields {
    const { toRecord } = this.options;
    const fields = toRecord ? named('toRecord', () => toRecord(snapshot(value) as never)) : value;
    return toFields(encode(fields, record), toRecord ? 'toRecord()' : "the form's value");
  }

  /** What a form with the fields of `shape` shows of the record. */
  toForm(record: Fields, shape: Fields): Fields {
    const { toForm } = this.options;
    if (!toForm) return this.#decode(project(record, shape), '') as Fields;
    return { ...(named('toForm', () => toForm(snapshot(record) as never)) as object) };
  }

  noteDates(value: unknown, path = ''): void {
    if (value instanceof Date) this.#datePaths.add(path);
    if (Array.isArray(value)) for (const row of value) this.noteDates(row, `${path}/`);
    if (isFields(value)) for (const key in value) this.noteDates(value[key], `${path}/${key}`);
  }

  /** A copy, since the app may change in place what its form holds. */
  #decode(value: unknown, path: string): unknown {
    if (Array.isArray(value)) return value.map((row) => this.#decode(row, `${path}/`));
    if (isFields(value))
      return mapFields([value], (key) => this.#decode(value[key], `${path}/${key}`));
    return typeof value === 'string' && this.#datePaths.has(path) ? textToDate(value) : value;
  }
}

function encode(value: unknown, former: unknown): unknown {
  if (value instanceof Date) return dateToText(value, former);
  // A date's box is '' once it is cleared, which no server takes for a date.
  if (value === '' && typeof former === 'string' && isDateText(former)) return null;
  if (Array.isArray(value))
    return value.map((row, i) => encode(row, Object(former)[i] ?? Object(former)[0]));
  return isFields(value)
    ? mapFields([value], (key) => encode(value[key], fieldOf(former, key)))
    : value;
}

/** The fields of `record` that the form has. One that the record lacks is empty. */
function project(record: unknown, shape: Fields): Fields {
  return mapFields([shape], (key) => {
    const [value, blank] = [fieldOf(record, key), shape[key]];
    if (isFields(blank) && Object.keys(blank).length) return project(value, blank);
    return value ?? emptyLike(blank);
  });
}

/** A text box, a checkbox or a list cannot show `null`. */
function emptyLike(blank: unknown): unknown {
  if (typeof blank === 'string') return '';
  if (typeof blank === 'boolean') return false;
  if (isFields(blank)) return {};
  return Array.isArray(blank) ? [] : null;
}

function named(name: string, call: () => unknown): unknown {
  try {
    return call();
  } catch (cause) {
    const reason = Object(cause).message ?? cause;
    throw new Error(
      `ngx-xqueue: ${name} has failed: ${reason}. It has to take any value, a blank one too.`,
      { cause },
    );
  }
}
