const PATIENCE_MS = 10_000;

/**
 * Whether any answer comes from this address, or else from the page's. It sends a HEAD with no
 * query and no cookies, which changes nothing on a server.
 */
export async function isReachable(address = location.href): Promise<boolean> {
  const signal = AbortSignal.timeout(PATIENCE_MS);
  try {
    const url = new URL(address, document.baseURI);
    // Angular's service worker would answer in the server's place.
    url.search = 'ngsw-bypass';
    const ask = (mode: RequestMode): Promise<Response> =>
      fetch(url, { method: 'HEAD', mode, cache: 'no-store', credentials: 'omit', signal });
    // Another origin may forbid either mode: one by CORS, the other by its resource policy.
    await (url.origin === location.origin ? ask('cors') : ask('no-cors').catch(() => ask('cors')));
    return true;
  } catch {
    return false;
  }
}
