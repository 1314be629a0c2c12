import { HttpErrorResponse, type HttpHeaders } from '@angular/common/http';
import { isCredential } from '../storage/create-entry';
import { bodyOf } from '../storage/response-copy';
import type { OutboxFailure } from '../types';
import type { Answer } from './entry-sender';

const LONGEST_BODY = 10_000;

/** What the app is told of a failed attempt. It may be stored. */
export function describeAnswer({ response, error, page }: Answer, reason?: string): OutboxFailure {
  if (!response) return { status: 0, message: reason ?? messageOf(error) };
  const { status, headers } = response;
  return {
    status,
    message: reason ?? (response instanceof HttpErrorResponse ? response.message : `${status}`),
    body: textOf(page ?? bodyOf(response)),
    headers: plainHeaders(headers),
  };
}

/** The text of anything that was thrown. */
export function messageOf(error: unknown): string {
  const fallback =
    Object(error) === error ? 'It has failed, with an error that has no message' : error;
  return String((error as Error | undefined)?.message ?? fallback);
}

function plainHeaders(headers: HttpHeaders): Record<string, string> {
  const names = headers.keys().filter((name) => !isCredential(name));
  return Object.fromEntries(
    names.map((name) => [name.toLowerCase(), headers.getAll(name)!.join(', ')]),
  );
}

function textOf(body: unknown): string | undefined {
  try {
    return (typeof body === 'string' ? body : JSON.stringify(body))?.slice(0, LONGEST_BODY);
  } catch {
    // An interceptor has put something in the body that is no JSON data.
    return undefined;
  }
}
