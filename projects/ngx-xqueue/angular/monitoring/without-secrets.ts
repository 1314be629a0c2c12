const CREDENTIALS = /\/\/[^/]*@/;

/** A `?` or `#` that begins a query or a fragment: right after a path, or before `name=`. */
const AFTER_PATH = /\/([^/]*[^/\s])?$/;
const BEFORE_VALUE = /^[?#][^\s=]*=/;

/** A URL without its query, fragment and credentials. A `data:` URL is all body, so none of it stays. */
export function withoutSecrets(url: string): string {
  if (/^\s*data:/i.test(url)) return 'data:';
  return url.split(/[?#]/, 1)[0].replace(CREDENTIALS, '//');
}

/** The same for a label, a lane or a name, which apps often make of a URL. Other text stays as it is. */
export function textWithoutSecrets(text: string | undefined): string | undefined {
  if (text === undefined) return undefined;
  const [head] = text.split(/[?#]/, 1);
  const isUrl = AFTER_PATH.test(head) || BEFORE_VALUE.test(text.slice(head.length));
  return (isUrl ? head : text)
    .replace(/(^|\s)(data:)[\w+./-]*[;,].*/is, '$1$2')
    .replace(CREDENTIALS, '//');
}
