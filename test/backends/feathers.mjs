// What Feathers' generator makes for Koa and JSON schemas, with the memory adapter for a database.
import { once } from 'node:events';
import { feathers } from '@feathersjs/feathers';
import { bodyParser, cors, errorHandler, koa, rest } from '@feathersjs/koa';
import { MemoryService } from '@feathersjs/memory';
import { Ajv, getValidator, hooks } from '@feathersjs/schema';

export const name = 'Feathers';

const NOTE = {
  type: 'object',
  additionalProperties: false,
  properties: {
    title: { type: 'string', minLength: 1, maxLength: 40 },
    text: { type: 'string' },
    parent: { type: 'integer' },
  },
};

const validate = (schema) => hooks.validateData(getValidator(schema, new Ajv({})));

export async function start() {
  const app = koa(feathers());
  app.use(cors()).use(errorHandler()).use(bodyParser());
  app.configure(rest());
  const notes = new MemoryService({ startId: 1, paginate: { default: 10, max: 50 } });
  app.use('notes', notes, { methods: ['find', 'get', 'create', 'patch', 'remove'] });
  app.service('notes').hooks({
    before: { create: [validate({ ...NOTE, required: ['title'] })], patch: [validate(NOTE)] },
  });
  const server = await app.listen(0, '127.0.0.1');
  if (!server.listening) await once(server, 'listening');
  return {
    url: `http://127.0.0.1:${server.address().port}`,
    pathOf: (id) => (id === undefined ? '/notes' : `/notes/${id}`),
    rows: async () => Object.values(notes.store).map((note) => ({ text: '', ...note })),
    stop() {
      server.closeAllConnections();
      return app.teardown();
    },
  };
}
