import { signal } from '@angular/core';
import { autosave } from 'ngx-xqueue/forms';
import { setUpForms } from '../forms.spec-helper';

describe('the snapshot of a submitted value', () => {
  let server, create;
  beforeEach(() => ({ server, create } = setUpForms()));

  function snapshotOf(value) {
    create().save.submit({ value });
    return server.seen.at(-1).value;
  }

  class Price {
    currency = 'EUR';
    #cents = 5;
    read() {
      return this.#cents;
    }
  }
  const hidden = new WeakMap();
  const readField = (object, field) => field.get(object).valueOf();
  const key = Symbol();

  const KINDS = {
    'a private field that a method reads': () => new Price(),
    'a private field of a base class': () => new (class extends Price {})(),
    'a WeakMap': () =>
      new (class {
        currency = hidden.set(this, 5) && 'EUR';
        read() {
          return hidden.get(this);
        }
      })(),
    'a private field compiled for old browsers': () =>
      new (class {
        currency = hidden.set(this, 5) && 'EUR';
        read() {
          return readField(this, hidden);
        }
      })(),
    'fields that are symbols or not enumerable': () =>
      new (class {
        currency = 'EUR';
        [key] = 2;
        constructor() {
          Object.defineProperty(this, 'rest', { value: 3 });
        }
        read() {
          return this[key] + this.rest;
        }
      })(),
  };

  for (const [name, make] of Object.entries(KINDS)) {
    it(`works for an object with a public field and ${name}`, () => {
      expect(snapshotOf(make()).read()).toBe(5);
    });
  }

  it('is a copy for a class whose methods read only public fields', () => {
    class Line {
      count = 1;
      describe() {
        return `#${this.count} ${JSON.stringify(this)}`;
      }
    }
    const line = new Line();
    const copy = snapshotOf(line);
    line.count++;
    expect(copy.describe()).toBe('#1 {"count":1}');
  });

  it('is a copy for a URL, its parameters and a Set within itself', () => {
    const value = { url: new URL('http://a/b'), query: new URLSearchParams('a=1'), set: new Set() };
    value.set.add(value.set);
    const copy = snapshotOf(value);
    value.url.pathname = 'c';
    value.query.set('a', '2');
    expect([copy.url.href, `${copy.query}`, copy.set.has(copy.set)]).toEqual([
      'http://a/b',
      'a=1',
      true,
    ]);
  });

  it('is no edit for autosave', async () => {
    const { save, owner } = create();
    const value = {
      url: new URL('http://a/b'),
      query: new URLSearchParams('a=1'),
      view: new DataView(new ArrayBuffer(2)),
      objects: Object.values(KINDS).map((make) => make()),
    };
    expect(await autosave(signal(value), save, { injector: owner }).flush()).toBeUndefined();
  });
});
