import { writeFileSync } from 'node:fs';
import { findHaproxy } from '../../../scripts/programs.mjs';
import { freePort, startServer, temporaryFolder } from '../../support/processes.mjs';

const FOLDER = temporaryFolder();

/**
 * Starts HAProxy with a limit on `http_req_rate`, which sends no headers. It estimates the rate as
 * this period's count plus a fading share of the last one's, refused requests included.
 */
export function startHaproxy({ limit, interval }) {
  return startWithRules([
    `stick-table type ip size 1k expire ${2 * interval}ms store http_req_rate(${interval}ms)`,
    'http-request track-sc0 src',
    `http-request deny deny_status 429 if { sc_http_req_rate(0) gt ${limit} }`,
    'http-request return status 200 content-type application/json string "{}"',
  ]);
}

/** Starts HAProxy with no server behind it, so that it answers each request with 503. */
export function startHaproxyInOutage() {
  return startWithRules([]);
}

async function startWithRules(rules) {
  const port = await freePort();
  const path = `${FOLDER}/${port}.cfg`;
  const lines = [
    ...['global', 'maxconn 200', 'nbthread 1'],
    ...['defaults', 'mode http', 'timeout client 5m', 'timeout connect 5s', 'timeout server 5m'],
    ...['frontend api', `bind 127.0.0.1:${port}`, ...rules],
  ];
  writeFileSync(path, `${lines.join('\n')}\n`);
  return { port, stop: await startServer(findHaproxy(), ['-db', '-f', path], port) };
}
