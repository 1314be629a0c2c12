import type { JobRef, Scope } from '../../queue/port/job-ref';
import type { Demand, Outlook } from '../../queue/port/limit';
import type { Endpoint } from '../feedback/endpoint';
import type { QueuedCourse } from '../feedback/server-throttle';
import { isBatchWrite, isUnattended, roleOf } from '../request/call';
import type { PlaceState, RequestState } from '../request/course-state';
import type { Writer } from '../request/write-order';
import { guessedWait, longestNamedWait, namedWait, patientTurnAt } from './patient-wait';
import { deadlineOf, knownWait, nextTryAt } from './person-wait';

/** Between two ranks is room for the requests that step back from one, and forward from the next. */
const RANKS = { foreground: 0, bulk: 2, background: 4 };

/** The writes that wait for another to their address, or for a sign-in to end. */
const BLOCKED: Scope = { rank: RANKS.foreground };

/** In a sequential queue no request passes another. */
const IN_SEQUENCE: Scope = { rank: RANKS.foreground };

/** One request's place in its queue: whom it goes before, and when its server lets it go. */
export class Place implements PlaceState {
  scope: Scope;
  /** Whether it has been kept waiting for a time that the server named or reported. */
  wasPaused = false;
  readonly #isCounted: boolean;
  /** It is -1 for a witness, and 1 for one that lets others go first. */
  #step = 0;
  /** The request that waits for this write, if that is more urgent. */
  #puller: Place | undefined;
  #isInBacklog = false;
  /** Whether it has closed its scope since it may not go, and so has to open it again. */
  #isBlockedAtHead = false;
  #ownScope: Scope | undefined;
  readonly #job: JobRef;

  constructor(
    readonly course: QueuedCourse,
    readonly request: RequestState,
  ) {
    const { call, throttle, destination } = course;
    this.#isCounted = isUnattended(call) || isBatchWrite(call);
    destination.server.countOpen(destination.endpoint, 1);
    if (this.#isCounted) destination.server.blame.countPatient(1, course.madeAt);
    course.work.open++;
    this.#job = request.job!;
    throttle.places.set(this.#job, this);
    this.scope = this.#scopeNow();
  }

  get #rank(): number {
    return this.#activePuller ? this.#activePuller.#rank : RANKS[roleOf(this.course.call)];
  }

  get #activePuller(): Place | undefined {
    const stage = this.#puller?.request.stage;
    return stage === 'made' || stage === 'waiting' ? this.#puller : undefined;
  }

  /** The course of the person who waits for it, if one does. */
  get #person(): QueuedCourse | undefined {
    const puller = this.#activePuller?.course;
    if (!this.course.isPatient) return this.course;
    return puller && !puller.isPatient ? puller : undefined;
  }

  /** Its job has been submitted, or goes back to wait. */
  onQueued(): void {
    const { course, request } = this;
    const job = this.#job;
    const { jobTrack } = job.extras ?? {};
    if (jobTrack) jobTrack.role = roleOf(this.course.call);
    const waits = request.stage !== 'sent' && request.stage !== 'released' && job.state !== 'ended';
    if (waits || (request.stage === 'sent' && roleOf(this.course.call) === 'bulk'))
      this.#joinBacklog();
    if (!waits) return;
    // It has had the try that it was pulled forward for, and the later write need not wait for more.
    if (course.refusal && course.isPatient && this.#person) this.#stepAside();
    this.#rescope();
    if (this.scope === BLOCKED) this.#pullEarlier();
  }

  review(): void {
    const hasChanged = this.#rescope() || this.#isBlockedAtHead;
    this.#isBlockedAtHead = false;
    if (hasChanged) this.course.throttle.limits.wake();
  }

  /** As `Limit.scopeReadyAt`. It speaks for the requests behind it in its scope too. */
  readyAt(demand: Demand, now: number): number {
    const { course } = this;
    if (this.scope === BLOCKED) return Infinity;
    if (this.request.write?.mayGo === false) {
      this.#isBlockedAtHead = true;
      return Infinity;
    }
    const { server, endpoint } = course.destination;
    const { backlog, limits } = course.throttle;
    const person = this.#person;
    const known = this.#knownWait(person, demand, now);
    const deadline = person ? deadlineOf(person) : Infinity;
    const reserved = this.#reservedUntil(demand, deadline, now);
    let [guessed, turnAt] = [-Infinity, -Infinity];
    if (!person) {
      guessed = guessedWait(course, now);
      turnAt = patientTurnAt(course, demand, now);
    } else if (person === course && course.refusal) {
      guessed = Math.min(nextTryAt(course, course.refusal, now), deadline);
      turnAt = Math.min(server.retries.turnAt, deadline);
    }
    if (!course.refusal && course.call.member.batch.size > 1) {
      turnAt = Math.max(turnAt, endpoint.passes.quietUntil);
    }
    const pausedUntil = Math.max(known, reserved, guessed);
    const shownUntil = Math.max(pausedUntil, limits.heldUntil);
    if (shownUntil > now && !server.traffic.mayAnswerBy(shownUntil, now)) {
      const isQuota = Math.max(known, reserved) > Math.max(server.statedUntil(endpoint), guessed);
      this.wasPaused ||= known > now;
      this.#joinBacklog();
      backlog.pause(this.scope, this, shownUntil, isQuota ? 'quota' : server.reasonAt(now), now);
    } else {
      backlog.resume(this.scope);
    }
    if (!person && pausedUntil > now) server.blame.onWait(pausedUntil, now);
    return Math.max(pausedUntil, turnAt, Math.min(course.tries.readyAt, deadline));
  }

  /** As `Limit.outlook`. An answer that is still to come may shorten any wait. */
  outlook(demand: Demand, now: number, isNext: boolean): Outlook | undefined {
    const { course } = this;
    const { server, endpoint } = course.destination;
    const person = this.#person;
    const isQuiet = !server.traffic.inFlight.requests;
    const { refusal, suspect } = course;
    const ownWait = refusal?.wait && suspect!.verdict === 'own' ? suspect!.notBefore : -Infinity;
    const known = isQuiet ? Math.max(this.#knownWait(person, demand, now, true), ownWait) : ownWait;
    if (known <= now && !course.throttle.backlog.isThrottled && !refusal) return undefined;
    const isNamed = known > now && known <= Math.max(server.statedUntil(endpoint), ownWait);
    // The answer to one for another endpoint could put it off.
    const hasTurn =
      isNext && isQuiet && server.openEndpoints === 1 && this.request.write?.mayGo !== false;
    const otherwise = person
      ? -Infinity
      : Math.max(guessedWait(course, now), this.#knownWait(person, demand, now));
    const isLast = Math.max(otherwise, this.#reservedUntil(demand, Infinity, now)) <= known;
    return { notBefore: known, isCertain: isNamed && hasTurn && isLast };
  }

  /** The limit has refused it. Another goes first, in case the trouble is its own after all. */
  stepBack(): void {
    const { course } = this;
    const { server, endpoint } = course.destination;
    const { steppedBack, traffic, hold } = endpoint;
    if (steppedBack.size + 1 >= traffic.open) restoreSteppedBack(endpoint);
    steppedBack.add(this);
    this.#step = 1;
    // Its neighbours may be broken too, so every second try is made by the farthest.
    if (hold.streak % 2 || course.refusal!.wait || server.blame.isProven(course.refusal!.at))
      return;
    let farthest: Place | undefined;
    for (const place of course.throttle.places.values()) {
      const { destination, tries, call } = place.course;
      if (destination.endpoint === endpoint && !tries.attempts && isUnattended(call))
        farthest = place as Place;
    }
    if (!farthest) return;
    steppedBack.add(farthest);
    farthest.#step = -1;
    farthest.#rescope();
  }

  restoreStep(): void {
    this.#step = 0;
    this.#rescope();
  }

  /** Its course has gone over to another endpoint. */
  onMoved(old: Endpoint): void {
    const { server, endpoint } = this.course.destination;
    server.countOpen(old, -1);
    server.countOpen(endpoint, 1);
    old.steppedBack.delete(this);
    this.restoreStep();
  }

  leaveBacklog(): void {
    if (this.#isInBacklog) this.course.throttle.backlog.count(-1);
    this.#isInBacklog = false;
  }

  leave(): void {
    const { throttle, destination } = this.course;
    const { server, endpoint } = destination;
    throttle.backlog.resume(this.scope, this);
    this.leaveBacklog();
    endpoint.steppedBack.delete(this);
    server.countOpen(endpoint, -1);
    if (this.#isCounted) server.blame.countPatient(-1, throttle.port.clock.now());
    this.course.work.open--;
    throttle.onLeft(this.#job);
  }

  #joinBacklog(): void {
    if (!this.#isInBacklog) this.course.throttle.backlog.count(1);
    this.#isInBacklog = true;
  }

  /** With `isSure`, leaves out the quotas that are only guessed to cover it. */
  #knownWait(
    person: QueuedCourse | undefined,
    demand: Demand,
    now: number,
    isSure = false,
  ): number {
    const { course } = this;
    const { server, endpoint } = course.destination;
    if (person) {
      const { refusal } = course;
      const own = refusal?.wait ? refusal.at + refusal.wait : -Infinity;
      return Math.max(own, knownWait(course, deadlineOf(person), demand, now));
    }
    const { quotas } = server;
    const { isSafeToRepeat, options } = course.call;
    const triesEarly = isSafeToRepeat && options.adaptive && options.retry?.retries === undefined;
    const own = quotas.policies.size ? { ...demand, triesEarly } : demand;
    const quotaAt = isSure
      ? quotas.knownReadyAt(endpoint, own, -Infinity, now)
      : quotas.readyAt(endpoint, own, now);
    return Math.max(namedWait(course, now), quotaAt);
  }

  /** A batch that does not fit leaves a part of each quota to others, unless it would wait too long. */
  #reservedUntil(demand: Demand, deadline: number, now: number): number {
    const { call, work, maxHold, expiresAt, destination } = this.course;
    const { server, endpoint } = destination;
    const isAlone = call.mayBeHeadless && server.personAt === -Infinity;
    if (!server.quotas.policies.size || isAlone || this.#activePuller) return -Infinity;
    const { member } = call;
    const behind = work.isLongLoop || member.mayHaveFollowers ? Infinity : work.behind;
    const time = server.quotas.reservedUntil(endpoint, demand.cost, behind, now);
    const latest = Math.min(deadline, expiresAt, now + Math.max(maxHold, longestNamedWait(call)));
    if (time <= now || time > latest) return -Infinity;
    if (member.mayHaveFollowers && !work.awaitsCount) {
      work.awaitsCount = true;
      member.afterTick(() => this.course.throttle.limits.wake());
    }
    return time;
  }

  #scopeNow(): Scope {
    const { call, work, destination, suspect, throttle } = this.course;
    if (throttle.port.state.isSequential) return IN_SEQUENCE;
    if (this.request.write?.mayGo === false) return BLOCKED;
    const rank = this.#activePuller ? this.#rank : this.#rank + this.#step;
    const hasOwnWait = suspect?.verdict === 'own';
    if (!isUnattended(call) || this.#step || this.#activePuller || hasOwnWait) {
      if (this.#ownScope?.rank !== rank) this.#ownScope = { rank };
      return this.#ownScope;
    }
    if (!call.options.background) return work.scopeAt(destination.endpoint, rank);
    return destination.endpoint.backgroundScope(!!longestNamedWait(call), rank);
  }

  /** Gives whether its scope has changed. */
  #rescope(): boolean {
    const { throttle } = this.course;
    const scope = this.#scopeNow();
    if (scope === this.scope) return false;
    throttle.backlog.resume(this.scope, this);
    this.scope = scope;
    throttle.port.setScope(this.#job, scope);
    return true;
  }

  /** Has the earlier writes to its address go no later than it would itself. */
  #pullEarlier(): void {
    const { course } = this;
    const { port, limits } = course.throttle;
    const now = port.clock.now();
    for (const { writer } of this.request.write?.earlier() ?? []) {
      const earlier = (writer as Writer & RequestState).course?.place as Place | undefined;
      if (!earlier) continue;
      const { throttle, destination, refusal, isPatient } = earlier.course;
      const isLessUrgent = earlier.#rank > this.#rank || (isPatient && !course.isPatient);
      const isBehind = earlier.#job.priority < this.#job.priority;
      if (!isLessUrgent && !isBehind) continue;
      if (isBehind) throttle.port.setPriority(earlier.#job, this.#job.priority);
      if (isLessUrgent) earlier.#puller = this;
      const named = Math.max(
        destination.server.statedUntil(destination.endpoint),
        refusal ? refusal.at + refusal.wait : now,
      );
      if (refusal && isPatient && !course.isPatient && named > deadlineOf(course))
        earlier.#stepAside();
      earlier.#rescope();
      if (throttle.limits !== limits) throttle.limits.wake();
    }
    limits.wake();
  }

  #stepAside(): void {
    const { write } = this.request;
    this.#puller = undefined;
    write!.stepsAside = true;
    write!.tellOthers();
  }
}

/** An answer has shown that the endpoint has room, so all have their old places back. */
export function restoreSteppedBack({ steppedBack }: Endpoint): void {
  if (!steppedBack.size) return;
  for (const place of steppedBack) place.restoreStep();
  steppedBack.clear();
}
