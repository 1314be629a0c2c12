import { request as forward } from 'node:http';
import { sleep } from '../../support/wait.mjs';

/**
 * A handler that passes requests on to `target`, on loopback. `faultOf(request)` may give:
 * - `{ status }`: refuses it, with `Retry-After: 1`
 * - `{ cutAfter }` or `{ stallAfter, onStall }`: passes that many bytes, then drops it or goes silent
 * - `{ bytesPerMs }`: slows it
 *
 * `onBytes(request, count)` hears of all that it takes from the browser.
 */
export function badProxy(target, faultOf, onBytes) {
  return async (request, response) => {
    const { status, cutAfter, stallAfter, onStall, bytesPerMs } = faultOf(request) ?? {};
    // Browsers repeat a request by themselves if a reused connection is cut.
    response.setHeader('Connection', 'close');
    if (status) {
      request.on('data', ({ length }) => onBytes(request, length));
      return request.on('end', () => response.writeHead(status, { 'Retry-After': 1 }).end());
    }
    const { method, headers, originalUrl } = request;
    const upstream = forward(target + originalUrl, { method, headers, agent: false }, (answer) =>
      answer.pipe(response.writeHead(answer.statusCode, answer.headers)),
    );
    upstream.on('error', () => response.destroy());
    response.on('close', () => upstream.destroy());
    let passed = 0;
    try {
      for await (const chunk of request.iterator({ destroyOnReturn: false })) {
        passed += chunk.length;
        onBytes(request, chunk.length);
        await new Promise((resolve) => upstream.write(chunk, resolve));
        if (passed >= cutAfter) return response.destroy();
        if (passed >= stallAfter) return onStall();
        if (bytesPerMs) await sleep(chunk.length / bytesPerMs);
      }
      upstream.end();
    } catch {
      // The browser has given the request up.
      upstream.destroy();
    }
  };
}
