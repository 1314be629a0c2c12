// Real back ends with stock settings, on loopback. Each has the resource `notes`: a `title`, which is
// required and has at most 40 characters, and a `text`.
import * as djangoRestFramework from './django-rest-framework.mjs';
import * as feathers from './feathers.mjs';
import * as nestjs from './nestjs.mjs';

/**
 * Each has a `name`, and `start()`, which resolves a server that has no notes:
 * - `url`: its origin
 * - `pathOf(id)`: the path of a note, or with no id that of the list
 * - `rows()`: resolves `{ id, title, text }` of each stored note, oldest first, read past the API
 * - `stop()`
 */
export const BACKENDS = [nestjs, feathers, djangoRestFramework];
