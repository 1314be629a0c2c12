// A user's program, which the test copies to a folder with no Angular and no RxJS.
// node program.mjs <client> <URL> <JSON inputs> <JSON options> prints each input's result or error.
import { request } from '@octokit/request';
import ky from 'ky';
import { XQueue } from 'ngx-xqueue/core';
import { queuedFetch } from 'ngx-xqueue/fetch';
import OpenAI from 'openai';

/** Each gives a function that makes one request, with the client's own retries off. */
const CLIENTS = {
  octokit(baseUrl, fetch) {
    const send = request.defaults({ baseUrl, request: { fetch } });
    return async (path) => (await send(`GET ${path}`)).data.path;
  },

  ky(prefixUrl, fetch) {
    const api = ky.create({ prefixUrl, fetch, retry: 0, timeout: false });
    return async (text) => (await api.post('notes', { json: { text } }).json()).text;
  },

  openai(baseURL, fetch) {
    const { chat } = new OpenAI({ baseURL, fetch, apiKey: 'for-the-mock', maxRetries: 0 });
    return async (content) => {
      const messages = [{ role: 'user', content }];
      const { choices } = await chat.completions.create({
        model: 'mock',
        messages,
        max_tokens: 100,
      });
      return choices[0].message.content;
    };
  },
};

const [client, url, inputs, options] = process.argv.slice(2);
const { cost, concurrency } = JSON.parse(options);
const send = CLIENTS[client](
  url,
  queuedFetch(new XQueue({ concurrency }), { adaptive: true, cost }),
);
const startedAt = performance.now();
const results = await Promise.all(JSON.parse(inputs).map((input) => send(input).catch(String)));
console.log(JSON.stringify({ results, seconds: (performance.now() - startedAt) / 1000 }));
