import { warnOnce } from '../../util/warn-once';

/** For development: says why a refused request is not sent again. */
export function warnOfUnsafeRefusal(method: string, path: string, status: number): void {
  warnOnce(
    `${method} ${path} was refused with status ${status}, and is not sent again, since the server ` +
      `may have applied it. If it is safe to repeat, set retry: { methods: ['${method}'] }, or ` +
      'send an Idempotency-Key header.',
    'unsafe refusal',
  );
}
