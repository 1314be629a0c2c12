import { request as forward } from 'node:http';

/**
 * Ways to lose an answer that the back end has given. None cuts the connection before its first byte,
 * since Chromium then sends the request again by itself if it had used that connection before.
 */
export const LOSSES = {
  'is cut off': (response) =>
    response.socket.end('HTTP/1.1 201 Created\r\nContent-Length: 99\r\n\r\n{'),
  'times out at a gateway': (response) => response.sendStatus(504),
};

/**
 * Puts the back end at `url` on the page's origin, as a development server's proxy does. `log` has each
 * request's method. While `lose` is one of `LOSSES`, that befalls the answer to each write.
 */
export function gatewayTo(url) {
  const gateway = { log: [], lose: undefined };
  gateway.handle = (request, response) => {
    const { method, headers, originalUrl } = request;
    gateway.log.push(method);
    const onward = forward(url + originalUrl, { method, headers, agent: false }, (answer) => {
      if (gateway.lose && !['GET', 'HEAD'].includes(method)) {
        answer.resume();
        gateway.lose(response);
      } else {
        answer.pipe(response.writeHead(answer.statusCode, answer.headers));
      }
    });
    // Django's development server sends a body after its answer to a HEAD, which Node calls an error.
    request.pipe(onward.on('error', () => response.headersSent || response.destroy()));
  };
  return gateway;
}
