import { mkdirSync, writeFileSync } from 'node:fs';
import { findNginx } from '../../../scripts/programs.mjs';
import { freePort, startServer, temporaryFolder } from '../../support/processes.mjs';

const FOLDER = temporaryFolder();
const TEMPORARY_PATHS = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi']
  .map((name) => `${name}_temp_path ${name};`)
  .join(' ');

/**
 * Starts nginx with `limit_req`, a leaky bucket that sends no headers and refuses with `status`.
 * Without `perSecond` it has no limit.
 */
export async function startNginx({ perSecond, burst, status = 503 } = {}) {
  const port = await freePort();
  const folder = `${FOLDER}/${port}`;
  mkdirSync(folder, { recursive: true });
  const zone = perSecond
    ? `limit_req_zone $binary_remote_addr zone=api:1m rate=${perSecond}r/s;`
    : '';
  const limit = perSecond ? `limit_req zone=api ${burst ? `burst=${burst} nodelay` : ''};` : '';
  // `return` would answer before `limit_req` is asked, so the answer is a file.
  writeFileSync(`${folder}/answer.json`, '{}');
  writeFileSync(
    `${folder}/nginx.conf`,
    `daemon off; master_process off; pid nginx.pid; events {}
    http {
      access_log off; ${TEMPORARY_PATHS} ${zone}
      server {
        listen 127.0.0.1:${port};
        root ${folder};
        location / { ${limit} limit_req_status ${status}; expires epoch; try_files /answer.json =404; }
      }
    }`,
  );
  const args = ['-p', folder, '-c', 'nginx.conf', '-e', 'error.log'];
  return { port, stop: await startServer(findNginx(), args, port) };
}
