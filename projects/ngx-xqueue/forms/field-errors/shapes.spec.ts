import { HttpErrorResponse } from '@angular/common/http';
import { ErrorHandler } from '@angular/core';
import { TestBed } from '@angular/core/testing';
import fc from 'fast-check';
import { injectSubmission } from 'ngx-xqueue/forms';

const VALUE = {
  title: '',
  firstName: '',
  name: '',
  message: '',
  tags: ['a'],
  address: { city: '' },
  items: [{ qty: 1 }, { qty: 0 }],
};

const GENERAL = { '': 'The server has refused it, with status 400.' };

const SHAPES = {
  'Spring Data REST': [
    { errors: [{ entity: 'Note', property: 'items[1].qty', invalidValue: 0, message: 'too few' }] },
    { 'items.1.qty': 'too few' },
  ],
  'Spring Boot': [
    {
      error: 'Bad Request',
      message: 'Validation failed',
      errors: [{ field: 'title', defaultMessage: 'blank' }],
    },
    { title: 'blank' },
  ],
  'ASP.NET Core': [
    {
      title: 'One or more errors',
      status: 400,
      errors: { Title: ['a', 'b'], '$.Address.City': ['c'], '': ['d'] },
    },
    { title: 'a\nb', 'address.city': 'c', '': 'd' },
  ],
  OData: [
    {
      error: {
        code: '400',
        message: 'Invalid',
        details: [{ target: 'FirstName', message: 'long' }],
      },
    },
    { firstName: 'long' },
  ],
  'Django REST Framework': [
    {
      first_name: ['a'],
      message: ['b'],
      address: { city: ['c'] },
      items: [{}, { qty: ['d'] }],
      non_field_errors: ['e'],
    },
    { firstName: 'a', message: 'b', 'address.city': 'c', 'items.1.qty': 'd', '': 'e' },
  ],
  "Django REST Framework's own": [{ detail: 'Not allowed.' }, { '': 'Not allowed.' }],
  Rails: [
    { title: ["can't be blank"], base: ['Locked'], owner: ['must exist'] },
    { title: "can't be blank", '': 'Locked\nowner: must exist' },
  ],
  Laravel: [
    { message: 'Invalid (and 1 more)', errors: { 'items.1.qty': ['few'], 'tags.0': ['short'] } },
    { 'items.1.qty': 'few', 'tags.0': 'short' },
  ],
  'JSON:API': [
    {
      errors: [
        { title: 'Invalid', detail: 'long', source: { pointer: '/data/attributes/first-name' } },
      ],
    },
    { firstName: 'long' },
  ],
  NestJS: [
    {
      message: ['title should not be empty', 'address.city is long', 'property x should not exist'],
      error: 'Bad Request',
      statusCode: 400,
    },
    {
      title: 'title should not be empty',
      'address.city': 'address.city is long',
      '': 'property x should not exist',
    },
  ],
  Feathers: [
    {
      name: 'BadRequest',
      message: 'validation failed',
      code: 400,
      data: [
        { instancePath: '/title', params: { limit: 1 }, message: 'short' },
        { instancePath: '/address', params: { missingProperty: 'city' }, message: 'missing' },
      ],
    },
    { title: 'short', 'address.city': 'missing' },
  ],
  PostgREST: [
    { code: '23502', details: 'Failing row', hint: null, message: 'null value' },
    { '': 'null value' },
  ],
  Strapi: [
    {
      data: null,
      error: {
        status: 400,
        name: 'ValidationError',
        message: '1 error',
        details: {
          errors: [{ path: ['address', 'city'], message: 'long', name: 'ValidationError' }],
        },
      },
    },
    { 'address.city': 'long' },
  ],
  Directus: [
    { errors: [{ message: 'unique', extensions: { code: 'X', field: 'title' } }] },
    { title: 'unique' },
  ],
  PocketBase: [
    { status: 400, message: 'Failed.', data: { title: { code: 'required', message: 'Missing.' } } },
    { title: 'Missing.' },
  ],
  CouchDB: [{ error: 'forbidden', reason: 'No title' }, { '': 'No title' }],
  FHIR: [
    {
      resourceType: 'OperationOutcome',
      issue: [{ details: { text: 'long' }, expression: ['Patient.address.city'] }],
    },
    { 'address.city': 'long' },
  ],
  FastAPI: [
    { detail: [{ loc: ['body', 'items', 1, 'qty'], msg: 'few' }] },
    { 'items.1.qty': 'few' },
  ],
  'a map of texts': [
    { errors: { title: 'Required', name: 'Taken' } },
    { title: 'Required', name: 'Taken' },
  ],
  'a problem with no field': [{ type: 'x', title: 'No credit', status: 400 }, { '': 'No credit' }],
  'one message': [{ message: 'Too late' }, { '': 'Too late' }],
  'JSON as text': ['{"title":["blank"]}', { title: 'blank' }],
  'plain text': ['No <b>title</b>', { '': 'No <b>title</b>' }],
  'a page': ['<!DOCTYPE html><title>Bad Request</title>', GENERAL],
  'broken JSON': ['{"title":["bla', GENERAL],
  'no body': [null, GENERAL],
  'a Blob': [new Blob(['x']), GENERAL],
  "a prototype's name": [
    JSON.parse('{"__proto__":["a"],"constructor":["b"]}'),
    { '': '__proto__: a\nconstructor: b' },
  ],
};

async function messagesOf(body, status = 400, options = {}) {
  const refuse = () => Promise.reject(new HttpErrorResponse({ status, error: body }));
  const save = TestBed.runInInjectionContext(() => injectSubmission(refuse, options));
  await save.submit(VALUE);
  return save.fieldErrors();
}

describe('the messages of a refusal', () => {
  for (const [name, [body, expected]] of Object.entries(SHAPES)) {
    it(`are read from ${name}`, async () => expect(await messagesOf(body)).toEqual(expected));
  }

  for (const [name, [body, expected]] of Object.entries(SHAPES)) {
    if (expected === GENERAL || Object.getPrototypeOf(body ?? 0) !== Object.prototype) continue;
    it(`are read from ${name} when an interceptor throws the body with the status`, async () => {
      const refuse = () => Promise.reject({ ...body, status: 400 });
      const save = TestBed.runInInjectionContext(() => injectSubmission(refuse));
      await save.submit(VALUE);
      expect(save.fieldErrors()).toEqual(expected);
    });
  }

  for (const status of [0, 401, 429, 500]) {
    it(`are none for a ${status}`, async () =>
      expect(await messagesOf({ title: ['a'] }, status)).toEqual({}));
  }

  it('are short for a body that is huge, deep or a loop', async () => {
    const loop = { errors: {} };
    loop.errors = { a: loop, b: loop, c: loop, d: loop, e: loop, f: loop, g: loop };
    const many = Array.from({ length: 100_000 }, (_, i) => `${i} ${'x'.repeat(100)}`);
    for (const body of [
      loop,
      { errors: many },
      'x'.repeat(5e6),
      '['.repeat(1e5) + ']'.repeat(1e5),
    ]) {
      const messages = await messagesOf(body);
      expect([Object.keys(messages), messages[''].length < 12_000]).toEqual([[''], true]);
    }
  });

  it('are text, and at least one, for any JSON', async () => {
    const key = fc.constantFrom('errors', 'message', 'title', 'path', 'source', 'params', 'x', '');
    await fc.assert(
      fc.asyncProperty(fc.anything({ key }), async (body) => {
        const messages = Object.values(await messagesOf(body));
        expect(messages.length).toBeGreaterThan(0);
        for (const text of messages) expect(text).toMatch(/\S/);
      }),
      { seed: 1, numRuns: 300 },
    );
  });

  it("are those of the app's reader, unless that gives none or throws", async () => {
    const handleError = spyOn(TestBed.inject(ErrorHandler), 'handleError');
    const read = (readFieldErrors) => messagesOf({ title: ['own'] }, 400, { readFieldErrors });
    expect(await read(({ status }) => ({ 'address.city': [`${status}`], '': 'all' }))).toEqual({
      'address.city': '400',
      '': 'all',
    });
    expect([await read(() => undefined), await read(() => JSON.parse('{'))]).toEqual([
      { title: 'own' },
      { title: 'own' },
    ]);
    expect(handleError).toHaveBeenCalledOnceWith(jasmine.any(SyntaxError));
  });
});
