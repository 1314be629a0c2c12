import type { Demand } from '../../queue/port/limit';
import { PATIENCE } from '../request/call';
import type { CourseState, Refusal } from '../request/course-state';
import { isRead } from '../request/retry-policy';
import { FIRST_RETRY } from './retry-line';

// How a request waits that a person waits for: only on evidence, and never past its deadline.

/** A read that got a 429 with no wait, and has no other reason to hope, is tried once after this long. */
const SPARE_TRY_AFTER = 1000;

/** One that was refused again steps back by this much, so that another is the next to try. */
const STEP_BACK = 20;

/** Other work makes way for so many tries of one request. */
const TRIES_WITH_RIGHT_OF_WAY = 3;

/** Its patience counts from its batch's last success. */
export function deadlineOf({ call, work, madeAt, expiresAt }: CourseState): number {
  if (work.hasEnded) return -Infinity;
  const since = work.wasAccepted && call.member.batch.size > 1 ? work.acceptedAt : madeAt;
  return Math.min(since + (call.options.patience ?? PATIENCE), expiresAt);
}

/** The end of a wait that the server has named or reported, unless that is too late to begin it. */
export function knownWait(
  course: CourseState,
  deadline: number,
  demand: Demand,
  now: number,
): number {
  const { server, endpoint } = course.destination;
  if (isLocked(course, now)) return -Infinity;
  const time = Math.max(
    server.statedUntil(endpoint),
    server.quotas.knownReadyAt(endpoint, demand, course.madeAt, now),
  );
  return time <= deadline ? time : -Infinity;
}

/** When a refused request is tried again, or `Infinity` if nothing suggests that it would fare better. */
export function nextTryAt(course: CourseState, { status, at, wait }: Refusal, now: number): number {
  const { server } = course.destination;
  const { verdict, notBefore, refusals } = course.suspect!;
  const hasCause = hasCauseToHope(course, now);
  if (isLocked(course, now) || (course.hasWaited && !hasCause)) return Infinity;
  if (wait) return at + wait;
  if (!hasCause)
    return status === 429 && isRead(course.call.method) ? at + SPARE_TRY_AFTER : Infinity;
  if (verdict === 'own') return notBefore;
  const { nextAt } = server.retries;
  return refusals > 1
    ? Math.max(nextAt, course.lineAt + STEP_BACK)
    : Math.max(nextAt, at + FIRST_RETRY);
}

export function hasLostPatience(course: CourseState, refusal: Refusal, now: number): boolean {
  const { server, endpoint } = course.destination;
  const tryAt = nextTryAt(course, refusal, now);
  return tryAt === Infinity || Math.max(tryAt, server.statedUntil(endpoint)) > deadlineOf(course);
}

/** A wait that ends in another refusal, with no limit in evidence, shows a lock. */
export function onPersonRefused(course: CourseState, refusal: Refusal): void {
  const { server, endpoint } = course.destination;
  const { retries, blame } = server;
  const { verdict, refusals, strikes } = course.suspect!;
  const { at: now, wait } = refusal;
  if (verdict === 'limit') retries.onRefused(refusals > 1, !wait, now);
  course.lineAt = retries.nextAt;
  const showsLimit = blame.showsLimit(now);
  if (showsLimit && !wait && verdict === 'limit' && refusals <= TRIES_WITH_RIGHT_OF_WAY) {
    retries.rightOfWayUntil =
      Math.min(nextTryAt(course, refusal, now), deadlineOf(course)) + FIRST_RETRY;
  }
  if (showsLimit || !course.hasWaited || (strikes && verdict !== 'limit')) return;
  server.isLocked ||= !course.work.hasHope;
  endpoint.isLocked ||= hasLostPatience(course, refusal, now);
}

/** Its batch is getting through, or refused requests are. */
function hasCauseToHope({ work, destination }: CourseState, now: number): boolean {
  return work.hasHope || destination.server.blame.showsLimit(now);
}

function isLocked({ work, destination: { server, endpoint } }: CourseState, now: number): boolean {
  const isShut = endpoint.isLocked || (server.isLocked && !work.wasAccepted);
  return isShut && !server.blame.showsLimit(now);
}
