/** An HTML page has answered in the server's place. It passes, as a dead network does. */
export function pageError(url: string | null): Error {
  const message =
    'ngx-xqueue: an upload was answered with an HTML page. Check its address, or sign in to the network.';
  return Object.assign(new Error(message), { name: 'PageError', status: 200, url });
}

/** The server's answer lacks a header that the upload cannot do without. */
export function missingHeader(name: string): Error {
  return new Error(
    `ngx-xqueue: the answer to an upload has no ${name} header. On another origin, list it in Access-Control-Expose-Headers.`,
  );
}
