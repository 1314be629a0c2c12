const CREDENTIAL_HEADERS = ['Authorization', 'X-API-Key', 'Api-Key'];
const FNV_PRIME = 16_777_619;

/**
 * Tells apart the credentials that requests are sent with, or gives `undefined` if there are none. It
 * is a hash of 32 bits, too few to hold a token.
 */
export function accountOf(headers: { get(name: string): string | null }): string | undefined {
  const values = CREDENTIAL_HEADERS.map((name) => headers.get(name));
  if (!values.some(Boolean)) return undefined;
  const text = values.join('\n');
  let hash = 0;
  for (let i = 0; i < text.length; i++) hash = Math.imul(hash ^ text.charCodeAt(i), FNV_PRIME);
  return (hash >>> 0).toString(36);
}
