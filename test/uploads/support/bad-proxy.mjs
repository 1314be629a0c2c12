import { request as forward } from 'node:http';

export const PORTAL = '<!doctype html><html><title>Hotel Wi-Fi</title>';

/**
 * A handler that passes requests on to `target`, on loopback. Its `link` may have:
 * - `answer(request)`: may give `{ status, headers, body }`, to answer in the server's place
 * - `onBytes(count, request)`: hears of all that the browser sends. It may give or resolve `'cut'`
 * - `onAnswer(answer, request)`: may change the server's answer, or give or resolve `'cut'` to lose it
 */
export function badProxy(target, link) {
  return async (request, response) => {
    const own = link.answer?.(request);
    // Browsers repeat a request by themselves if a reused connection is cut.
    response.setHeader('Connection', 'close');
    if (own) {
      request.on('data', ({ length }) => link.onBytes?.(length, request));
      return request.on('end', () => response.writeHead(own.status, own.headers).end(own.body));
    }
    const { method, headers, originalUrl } = request;
    const upstream = forward(
      target + originalUrl,
      { method, headers, agent: false },
      async (answer) => {
        if ((await link.onAnswer?.(answer, request)) === 'cut') response.destroy();
        else answer.pipe(response.writeHead(answer.statusCode, answer.headers));
      },
    );
    // A server that refuses early stops reading.
    upstream.on('error', () => upstream.res || response.destroy());
    response.on('close', () => upstream.destroy());
    try {
      for await (const chunk of request.iterator({ destroyOnReturn: false })) {
        if ((await link.onBytes?.(chunk.length, request)) === 'cut') return response.destroy();
        if (!upstream.destroyed) await new Promise((resolve) => upstream.write(chunk, resolve));
      }
      upstream.end();
    } catch {
      // The browser has given the request up.
      upstream.destroy();
    }
  };
}
