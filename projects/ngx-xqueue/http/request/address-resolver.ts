import { PlatformLocation } from '@angular/common';
import { DOCUMENT, inject } from '@angular/core';

/** A URL without its query. Both parts are empty if it is malformed. */
export interface Address {
  readonly origin: string;
  readonly path: string;
}

/** An absolute path, with or without an origin, in which the URL parser would change nothing. */
const PLAIN_URL = /^(https?:\/\/[\w.:-]+)?(\/(?!\/)(?:[\w~/-]|\b\.)*)(?:$|[?#])/;

/** Resolves URLs against the app's base, as its backend will. Needs an injection context. */
export class AddressResolver {
  readonly #base = injectBaseUrl();
  readonly #ownOrigin = this.#parse('/').origin;
  /** The last origin as it was written, and as the parser gives it. */
  #written = '';
  #parsed = '';

  /** Parsing a URL and reading `baseURI` each cost more than the rest of the interceptor. */
  resolve(url: string): Address {
    const plain = PLAIN_URL.exec(url);
    if (!plain) return this.#parse(url);
    const written = plain[1];
    if (written && written !== this.#written) {
      this.#written = written;
      this.#parsed = this.#parse(written).origin;
    }
    return { origin: written ? this.#parsed : this.#ownOrigin, path: plain[2] };
  }

  /** The whole URL but for its fragment. */
  addressOf(url: string): string {
    const { origin, path } = this.resolve(url);
    return origin + path + (/^[^?#]*(\?[^#]+)/.exec(url)?.[1] ?? '');
  }

  #parse(url: string): Address {
    try {
      const { protocol, host, pathname } = new URL(url, this.#base());
      // The "path" of a data URL is its content.
      return { origin: `${protocol}//${host}`, path: pathname[0] === '/' ? pathname : '' };
    } catch {
      return { origin: '', path: '' };
    }
  }
}

function injectBaseUrl(): () => string {
  const document = inject(DOCUMENT);
  if (document === globalThis.document) return () => document.baseURI;
  // The server's document has no `baseURI`.
  const location = inject(PlatformLocation);
  const page = location.hostname ? location.href : 'http://localhost';
  const { href } = new URL(location.getBaseHrefFromDOM() || page, page);
  return () => href;
}
