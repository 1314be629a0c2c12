import {
  assertInInjectionContext,
  computed,
  DOCUMENT,
  inject,
  type Injector,
  runInInjectionContext,
  type Signal,
} from '@angular/core';
import { check, checkFields } from '../../util/options/check';
import { rules } from '../../util/options/rules';
import { STRING_OR_FUNCTION } from '../string-or-function';
import type { Fields } from '../values/change';
import { isSame } from '../values/is-same';
import { DeviceEdits } from './device-edits';
import { layEdits } from './lay-edits';

/** The options of `injectEdited`, for rows of type `Row`. */
export interface EditedOptions<Row> {
  /** A row's address, as the `url` of its `injectRecord` has it. */
  url: (row: Row) => string;
  /** The `createAt` of the new records that belong in this list. Default: none is added. */
  createAt?: string | (() => string);
  /** For calls outside an injection context. */
  injector?: Injector;
}

/**
 * A signal of the rows that `source` gives, with this device's edits of them on top: the unsent ones,
 * and those saved since the rows were loaded. Deleted rows are left out, and new ones added at the end.
 * A row without edits stays the same object. It fetches and caches nothing.
 *
 * Needs what `injectRecord` needs. Throws a `TypeError` for a bad option.
 *
 * @example
 * const loaded = signal([{ id: 7, title: 'Milk' }]);
 * const notes = injectEdited(loaded, { url: ({ id }) => `/api/notes/${id}`, createAt: '/api/notes' });
 */
export function injectEdited<Row extends object>(
  source: () => readonly Row[],
  options: EditedOptions<NoInfer<Row>>,
): Signal<Row[]>;
/** The same for rows that may not be there yet. It then gives the new ones, or `undefined` without `createAt`. */
export function injectEdited<Row extends object>(
  source: () => readonly Row[] | null | undefined,
  options: EditedOptions<NoInfer<Row>>,
): Signal<Row[] | undefined>;
/** The same for one row. It gives `undefined` while there is none, and once it has been deleted. */
export function injectEdited<Row extends object>(
  source: () => Row | null | undefined,
  options: EditedOptions<NoInfer<Row>>,
): Signal<Row | undefined>;
export function injectEdited(
  source: () => unknown,
  options: EditedOptions<never>,
): Signal<unknown> {
  const { injector, url, createAt } = checkFields(options, { createAt: STRING_OR_FUNCTION });
  if (injector)
    return runInInjectionContext(injector, () =>
      injectEdited(source as () => object, { url, createAt } as never),
    );
  assertInInjectionContext(injectEdited);
  check('source', source, rules.function);
  check('url', url, rules.function);
  const edits = new DeviceEdits();
  const document = inject(DOCUMENT);
  const resolve = (address: string): string => new URL(address, document.baseURI).href;

  const loaded = computed(() => {
    const value = source();
    const rows: Fields[] = value ? [value as Fields].flat() : [];
    const now = edits.now();
    const times = rows.map((row) => edits.firstSeen(row, now));
    return { value, rows, times, at: value ? edits.firstSeen(value, now) : now };
  });
  const places = computed(
    () => new Map(loaded().rows.map((row, i) => [resolve(url(row as never)), i])),
  );
  /** The edited rows of the last time, so that one whose edits are the same stays the same object. */
  let previous = new Map<string, Fields>();

  return computed(
    () => {
      const { value, rows, times, at } = loaded();
      const isList = Array.isArray(value) || (!value && createAt !== undefined);
      const home =
        isList &&
        createAt !== undefined &&
        resolve(typeof createAt === 'string' ? createAt : createAt());
      const result: (Fields | undefined)[] = [...rows];
      const current = new Map<string, Fields>();
      for (const [address, history] of edits.byAddress()) {
        const place = places().get(address);
        const { createAt: origin } = history.saved[0]?.edit ?? history.unsent[0];
        const isNew =
          home && origin && edits.realAddress(origin.resolvedUrl) === edits.realAddress(home);
        if (place === undefined && !isNew) continue;
        const [row, loadedAt] = place === undefined ? [undefined, at] : [rows[place], times[place]];
        const edited = edits.substitute(layEdits(row && { ...row }, history, loadedAt));
        const kept = [row, previous.get(address)].find((other) => isSame(other, edited)) ?? edited;
        if (kept) current.set(address, kept);
        result[place ?? result.length] = kept;
      }
      previous = current;
      return isList ? result.filter((row) => !!row) : result[0];
    },
    {
      equal: (a, b) =>
        a === b ||
        (Array.isArray(a) &&
          Array.isArray(b) &&
          a.length === b.length &&
          a.every((row, i) => row === b[i])),
    },
  );
}
