const PATIENCE_MS = 10_000;

/**
 * Whether any answer comes from this address, or else from the page's. It sends a HEAD with no
 * query and no cookies, which changes nothing on a server.
 */
export async function isReachable(address = location.href): Promise<boolean> {
  const signal = AbortSignal.timeout(PATIENCE_MS);
  try {
    const cors = (): Promise<Response> => ask(address, 'cors', signal);
    const isOwn = new URL(address, document.baseURI).origin === location.origin;
    // Another origin may forbid either mode: one by CORS, the other by its resource policy.
    await (isOwn ? cors() : ask(address, 'no-cors', signal).catch(cors));
    return true;
  } catch {
    return false;
  }
}

/** Whether something answers in the place of the page's server: then a script of the page is HTML too. */
export async function isBehindPortal(): Promise<boolean> {
  const script = Array.from(document.scripts).find(({ src }) => src.startsWith(location.origin));
  if (!script) return false;
  try {
    const { ok, headers } = await ask(script.src, 'cors', AbortSignal.timeout(PATIENCE_MS));
    return ok && /html/.test(headers.get('Content-Type') ?? '');
  } catch {
    return true;
  }
}

function ask(address: string, mode: RequestMode, signal: AbortSignal): Promise<Response> {
  const url = new URL(address, document.baseURI);
  // Angular's service worker would answer in the server's place.
  url.search = 'ngsw-bypass';
  return fetch(url, { method: 'HEAD', mode, cache: 'no-store', credentials: 'omit', signal });
}
