// Real back ends with stock settings, on loopback. Each has the resource `notes`: a `title`, which is
// required and has at most 40 characters, a `text`, and the id of a `parent`.
import * as djangoRestFramework from './django-rest-framework.mjs';
import * as feathers from './feathers.mjs';
import * as jsonServer from './json-server.mjs';
import * as laravel from './laravel.mjs';
import * as nestjs from './nestjs.mjs';
import * as pouchdb from './pouchdb.mjs';
import * as rails from './rails.mjs';

/**
 * Each has a `name`, and `start()`, which resolves a server that has no notes:
 * - `url`: its origin
 * - `pathOf(id)`: the path of a note, or with no id that of the list
 * - `rows()`: resolves `{ id, title, text }` of each stored note, oldest first, read past the API
 * - `listPath`, if the list is read elsewhere, and `validates: false`, if it takes any title
 * - `stop()`
 */
export const BACKENDS = [nestjs, feathers, djangoRestFramework];

/** Only the story of a record meets these, and only with `ALL_BACKENDS=1`. */
export const MORE_BACKENDS = [jsonServer, pouchdb, rails, laravel];
