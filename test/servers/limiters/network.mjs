import { Agent, request as forward } from 'node:http';
import { Router } from 'express';
import { jitter } from '../../../server/limited-api.mjs';
import { sleep } from '../../support/wait.mjs';

/**
 * Stands for the network in front of the limiter on `port`: delays each request by 5 to 60 ms and
 * each answer by `answerDelay`. `log` has what the limiter answered, in order.
 */
export function networkTo(port, { answerDelay = 0, addedHeaders } = {}) {
  const log = [];
  const agent = new Agent({ keepAlive: true, timeout: 2000 });
  const router = Router().use(jitter(), (request, response, fail) => {
    const { method, headers, originalUrl: path } = request;
    const passAnswerOn = async (answer) => {
      log.push({ path, status: answer.statusCode, at: performance.now() });
      if (answerDelay) await sleep(answerDelay);
      response.writeHead(answer.statusCode, { ...answer.headers, ...addedHeaders });
      answer.pipe(response);
    };
    const options = { host: '127.0.0.1', port, method, path, headers, agent };
    request.pipe(forward(options, passAnswerOn).on('error', fail));
  });
  return { router, log };
}

/** How many of the requests in a log the limiter accepted, and how many it refused. */
export function tally(log) {
  const accepted = log.filter(({ status }) => status === 200).length;
  return { accepted, refused: log.length - accepted };
}
