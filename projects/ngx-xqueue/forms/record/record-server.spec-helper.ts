import { HttpErrorResponse, HttpHeaders, HttpResponse } from '@angular/common/http';
import { defer } from 'rxjs';

/**
 * A REST server of JSON records. Its `kind` says how it keeps versions:
 * - `etag`: checks `If-Match`, and answers a write with the record and its tag
 * - `terse`: the same, but answers a write with an empty 204
 * - `field`: checks `_rev` as CouchDB does
 * - `careless`: gives weak tags, and checks nothing
 * - `bare`: gives no tags, and answers a write with an empty 204
 */
export class RecordServer {
  /** Each request as `{ method, url, body, headers, from }`. */
  requests = [];
  /** Each value that a record has had, as `{ url, value, from }`. */
  history = [];
  /** May answer in place of the server. `serve()` applies the request and gives the usual answer. */
  intercept = (_request, serve) => serve();
  /** What it makes of a record as it stores it. */
  tidy = (record) => record;
  #records = new Map();
  #lastId = 100;
  #lastVersion = 0;

  constructor(public kind = 'etag') {}

  get methods() {
    return this.requests.map(({ method }) => method);
  }

  /** The requests that may change something. */
  get writes() {
    return this.requests.filter(({ method }) => method !== 'GET' && method !== 'HEAD');
  }

  get(url) {
    return this.#records.get(url)?.value;
  }

  /** `undefined` deletes it. */
  set(url, value, from = undefined) {
    if (value) this.#records.set(url, { value, version: `${++this.#lastVersion}` });
    else this.#records.delete(url);
    this.history.push({ url, value, from });
  }

  patch(url, fields) {
    this.set(url, { ...this.get(url), ...fields });
  }

  /** An `HttpBackend` for the device `from`. */
  backend(from) {
    return { handle: (request) => defer(() => this.#handle(request, from)) };
  }

  async #handle({ method, url, headers, body }, from) {
    const request = { method, url, headers, body: structuredClone(body), from };
    this.requests.push(request);
    const answer = await this.intercept(request, () => this.#serve(request));
    const init = { ...answer, headers: new HttpHeaders(answer.headers), url: absolute(url) };
    if (answer.status >= 200 && answer.status < 300) return new HttpResponse(init);
    throw new HttpErrorResponse({ ...init, error: answer.body });
  }

  #serve(request) {
    const { method, body, from } = request;
    const { pathname: url } = new URL(absolute(request.url));
    if (method === 'POST') return this.#create(url, body, from);
    const isNew = !this.#records.has(url);
    if (method === 'HEAD') return { status: 200 };
    if (method === 'GET') return isNew ? { status: 404 } : this.#show(url);
    if (isNew && method !== 'PUT') return { status: 404 };
    if (!this.#isCurrent(request, url)) return { status: this.kind === 'field' ? 409 : 412 };
    if (method === 'DELETE') return (this.set(url, undefined, from), { status: 204 });
    const fields = { ...body };
    delete fields._rev;
    const isMergePatch = request.headers.get('Content-Type') === 'application/merge-patch+json';
    const patched = isMergePatch
      ? mergePatch(this.get(url), fields)
      : { ...this.get(url), ...fields };
    this.set(url, this.tidy(method === 'PUT' ? fields : patched), from);
    if (this.kind === 'terse' || this.kind === 'bare') return { status: 204 };
    if (this.kind !== 'field') return this.#show(url);
    return { status: 201, body: { ok: true, rev: this.#records.get(url).version } };
  }

  #create(collection, body, from) {
    const id = ++this.#lastId;
    const url = `${collection}/${id}`;
    this.set(url, this.tidy({ ...body, id }), from);
    if (this.kind === 'terse' || this.kind === 'bare')
      return { status: 201, headers: { Location: url } };
    return { ...this.#show(url), status: 201 };
  }

  #isCurrent({ url: address, headers, body }, url) {
    const version = this.#records.get(url)?.version;
    const query = new URL(absolute(address)).searchParams;
    if (this.kind === 'careless' || this.kind === 'bare') return true;
    if (this.kind === 'field') return (body?._rev ?? query.get('rev') ?? undefined) === version;
    if (headers.has('If-None-Match')) return !version;
    return !headers.has('If-Match') || headers.get('If-Match') === `"${version}"`;
  }

  #show(url) {
    const { value, version } = structuredClone(this.#records.get(url));
    if (this.kind === 'field') return { status: 200, body: { ...value, _rev: version } };
    if (this.kind === 'bare') return { status: 200, body: value };
    const tag = `${this.kind === 'careless' ? 'W/' : ''}"${version}"`;
    return { status: 200, body: value, headers: { ETag: tag } };
  }
}

/** Trims texts, rounds numbers to cents, and drops what is `null`. */
export function tidyUp(record) {
  const tidy = (value) => {
    if (typeof value === 'string') return value.trim();
    return typeof value === 'number' ? Math.round(value * 100) / 100 : value;
  };
  const fields = Object.entries(record).filter(([, value]) => value !== null);
  return Object.fromEntries(fields.map(([key, value]) => [key, tidy(value)]));
}

export const NO_ANSWER = { status: 0 };

export const HTML_PAGE = {
  status: 200,
  body: '<html><title>Hotel Wi-Fi</title>',
  headers: { 'Content-Type': 'text/html' },
};

const absolute = (url) => new URL(url, location.href).href;

function mergePatch(target, patch) {
  if (typeof patch !== 'object' || Array.isArray(patch)) return patch;
  const result = { ...target };
  for (const [key, value] of Object.entries(patch)) {
    if (value === null) delete result[key];
    else result[key] = mergePatch(result[key], value);
  }
  return result;
}
