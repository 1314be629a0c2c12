import type { OutboxFailure } from 'ngx-xqueue/forms';

/** Why a request has failed, in the server's words if it gave any. */
export function reasonOf({ status, body = '' }: OutboxFailure): string {
  if (!status) return 'No answer from the server.';
  if (status === 413) return 'It is too long for the server.';
  try {
    return JSON.parse(body).reason;
  } catch {
    return status === 404 ? 'It has been deleted.' : `The server has answered with ${status}.`;
  }
}
