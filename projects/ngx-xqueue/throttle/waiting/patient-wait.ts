import type { Demand } from '../../queue/port/limit';
import { LONGEST_NAMED_WAIT } from '../../util/backoff';
import type { QueuedCourse } from '../feedback/server-throttle';
import { type Call, isUnattended } from '../request/call';
import type { CourseState, Refusal } from '../request/course-state';
import { FIRST_WIDTH } from './batches';
import { deadlineOf } from './person-wait';

// How a request waits whose work has to be finished: at the server's pace, and out of people's way.

/** A limiter that counts by the second has let a request through by then. */
const OUTAGE_AFTER = 1200;

/** How many requests go once a batch's time is up, whatever is guessed of the limit. */
const LAST_TRIES = 2;

/** The part of a learned pace or a configured limit that is left free while a person is about. */
const PEOPLES_SHARE = 1 / 5;

/** A person is taken to be about for this long after a request. That spans a poll, or reading a page. */
const PRESENCE = 30_000;

/** For how long at most a refused request waits for another's answer to show whose trouble it is. */
const LONGEST_YIELD = 10_000;

/** The longest named wait that it sits out in one piece. At 0 it tries again after `maxHold`. */
export function longestNamedWait({ options: { background, maxHold } }: Call): number {
  return background && maxHold === undefined ? LONGEST_NAMED_WAIT : 0;
}

/** Whether its work has had nothing but 503s that name no wait. */
export function meetsOutage({ call, work, destination }: CourseState): boolean {
  return !call.options.background && !work.wasAccepted && destination.server.isUnavailable;
}

/** When its work has got nothing through for so long that another refusal or two end it. */
export function lastTryAt(course: CourseState): number {
  const { call, work, maxHold, refusal, suspect } = course;
  const { server, endpoint } = course.destination;
  if (call.options.retry?.retries === Infinity) return Infinity;
  const ownSince = suspect?.unpassedSince ?? Infinity;
  const refusedSince = Math.min(server.hold.refusedSince, endpoint.hold.refusedSince, ownSince);
  const since = Math.max(refusedSince, work.startedAt, work.acceptedAt, inLineAt(course));
  const longest = Math.max(maxHold, refusal?.wait ? longestNamedWait(call) : 0);
  const time = since + (meetsOutage(course) ? Math.min(OUTAGE_AFTER, longest) : longest);
  return isUncommitted(course) ? Math.min(time, Math.max(refusedSince, deadlineOf(course))) : time;
}

/**
 * Work that is half done is not given up because other work takes what the limit allows. Until a limit
 * is proven, a few that are left over may be broken items instead.
 */
function inLineAt({ work, destination: { server } }: CourseState): number {
  const isLimited = work.open > FIRST_WIDTH || server.blame.isProven(server.contestedAt);
  return work.wasAccepted && isLimited ? server.contestedAt : -Infinity;
}

/** Whether its work ends with this refusal. The one that went may be broken, so another has a say too. */
export function isOutOfTime(course: CourseState, { at, wait }: Refusal): boolean {
  const { inFlight, lateRefusals, open } = course.work;
  if (inFlight) return false;
  if (isUncommitted(course) && at + wait > deadlineOf(course) && wait) return true;
  return lateRefusals >= (open > 1 && !wait ? LAST_TRIES : 1);
}

/** A few writes of which none is done yet have only a person's patience, and can still fail whole. */
function isUncommitted({ call, work }: CourseState): boolean {
  return !isUnattended(call) && !work.wasAccepted;
}

/** Until a limit is proven, another batch's refusals may be that batch's trouble. */
function heedsGuesses({ call, work, destination }: CourseState, now: number): boolean {
  return !!call.options.background || work.metLimit || destination.server.blame.isProven(now);
}

/** The end of a wait that the server has named, as far as the request sits it out. */
export function namedWait(
  { call, destination: { server, endpoint } }: CourseState,
  now: number,
): number {
  const stated = server.statedUntil(endpoint);
  if (stated - now <= longestNamedWait(call)) return stated;
  return Math.min(stated, Math.max(server.hold.until, endpoint.hold.until));
}

/** Until when a hold or the learned pace has no room for it. */
export function guessedWait(course: CourseState, now: number): number {
  const { server, endpoint } = course.destination;
  if (!heedsGuesses(course, now)) return -Infinity;
  const heldUntil = Math.max(server.hold.until, endpoint.hold.until);
  const hasLastTry = heldUntil > now && course.work.lateRefusals < LAST_TRIES;
  const time = hasLastTry ? Math.min(heldUntil, lastTryAt(course)) : heldUntil;
  if (!server.blame.isProven(now)) return time;
  return Math.max(time, server.pacing.pausedUntil(endpoint, now, peoplesShare(course, now)));
}

/** When few enough are in flight, and nobody else has the right of way. */
export function patientTurnAt(course: QueuedCourse, demand: Demand, now: number): number {
  const { call, suspect, refusal } = course;
  const { server, endpoint } = course.destination;
  let time = Math.max(server.retries.rightOfWayUntil, carefulUntil(course, now));
  if (refusal && suspect!.verdict === 'own') {
    const awaitsWitness =
      endpoint.traffic.inFlight.requests && endpoint.passes.last < suspect!.lastAnswer;
    time = Math.max(
      time,
      Math.min(
        suspect!.notBefore,
        refusal.wait || refusal.at >= lastTryAt(course) ? Infinity : lastTryAt(course),
      ),
      awaitsWitness ? refusal.at + LONGEST_YIELD : time,
    );
  }
  const reservedShare = peoplesShare(course, now);
  const { rateLimiter } = course.throttle.limits;
  if (!reservedShare || !rateLimiter || call.member.batch.size < 2) return time;
  return Math.max(time, rateLimiter.readyAt({ ...demand, reservedShare }, now));
}

/** Outside the background, a server that has not pushed back is spared only the first large burst. */
function carefulUntil(course: CourseState, now: number): number {
  const { call, madeAt, expiresAt } = course;
  const { server, endpoint } = course.destination;
  const { pacing } = server;
  const hasPushedBack = (pacing.wasRefused || !pacing.isAdaptive) && heedsGuesses(course, now);
  if (call.options.background || hasPushedBack) return server.turnAt(endpoint, now);
  if (!call.member.isInBurst || !pacing.isAdaptive) return -Infinity;
  server.carefulUntil ??= madeAt + call.member.careTime;
  const end = Math.min(server.carefulUntil, (madeAt + expiresAt) / 2);
  return end > now ? Math.min(server.turnAt(endpoint, now), end) : -Infinity;
}

function peoplesShare({ call, destination }: CourseState, now: number): number {
  return now < destination.server.personAt + PRESENCE && isUnattended(call) ? PEOPLES_SHARE : 0;
}
