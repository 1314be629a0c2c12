import type { OutboxFailure } from 'ngx-xqueue/forms';

/** Why a request has failed, in the server's words if it gave any. */
export function reasonOf({ status, message, body = '' }: OutboxFailure): string {
  try {
    return JSON.parse(body).reason ?? message;
  } catch {
    return status ? message : 'No answer from the server.';
  }
}
