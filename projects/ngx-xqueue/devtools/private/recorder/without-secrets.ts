/** A URL without its query, fragment and credentials. A `data:` URL is all body, so none of it stays. */
export function withoutSecrets(url: string): string {
  if (/^\s*data:/i.test(url)) return 'data:';
  return url.split(/[?#]/, 1)[0].replace(/^([^/]*\/\/)[^/]*@/, '$1');
}
