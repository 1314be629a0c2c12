import type { Ending, JobRef } from '../../queue/port/job-ref';
import type { HoldSubject, QueueTracker } from '../../queue/port/queue-tracker';
import type { WaitReason } from '../../queue/queue-state';
import type { Clock } from '../../util/clock';
import { AttemptTrack } from './attempt-track';
import type { Audience } from './audience';
import { HoldTracker, type RunningHolds } from './hold-tracker';
import { type Blockage, type Stretch, WaitLedger } from './wait-ledger';
import { textWithoutSecrets } from './without-secrets';

/** When a lane's last attempt ended. */
interface LaneRelease {
  readonly at: number;
  readonly stretch: Stretch;
}

/** Keeps the tracks of one queue's jobs up to date, and works out what each has waited for. */
export class JobTracker implements QueueTracker {
  readonly #audience: Audience;
  readonly #name: string | undefined;
  readonly #clock: Clock;
  readonly #holds: HoldTracker;
  readonly #ledger = new WaitLedger();
  readonly #releases = new WeakMap<object, LaneRelease>();
  #dispatches = 0;
  #added = 0;

  constructor(audience: Audience, name: string | undefined, clock: Clock, running: RunningHolds) {
    this.#audience = audience;
    this.#name = textWithoutSecrets(name);
    this.#clock = clock;
    this.#holds = new HoldTracker(audience, this.#name, clock, running);
  }

  beginTrack(): AttemptTrack {
    return new AttemptTrack(this.#audience);
  }

  onJobChange(job: JobRef, ending?: Ending): void {
    const track = job.extras!.jobTrack as AttemptTrack;
    const now = this.#clock.now();
    if (track.stretch) this.#leaveLine(job, track, now);
    else if (track.isInBackoff) this.#endBackoff(track, now);
    if (job.state === 'running') {
      track.startedAt = now;
    } else if (job.state === 'waiting') {
      this.#joinLine(job, track, now);
    } else {
      this.#endAttempt(job, track, ending, now);
    }
  }

  onRejected(options: JobRef['extras'], ending: 'failed' | 'canceled'): void {
    const track = (options?.jobTrack as AttemptTrack | undefined) ?? this.beginTrack();
    const now = this.#clock.now();
    this.#adopt(track, options, now);
    track.endAttempt(ending, false, now);
  }

  onDispatched(reason: WaitReason | undefined): void {
    const blockage = reason ?? 'open';
    this.#dispatches++;
    if (blockage !== this.#ledger.stretch.blockage) this.#ledger.enter(blockage, this.#clock.now());
  }

  onHold(subject: HoldSubject, until: number): void {
    this.#holds.onHold(subject, until);
  }

  #adopt(track: AttemptTrack, options: JobRef['extras'], now: number): void {
    this.#added++;
    track.number = this.#added;
    track.tracker = this;
    track.queue = this.#name;
    track.id = options?.id;
    track.label = textWithoutSecrets(options?.label);
    track.lane = textWithoutSecrets(options?.lane);
    track.waitingSince = now;
  }

  #joinLine({ attempt, extras }: JobRef, track: AttemptTrack, now: number): void {
    if (!attempt) this.#adopt(track, extras, now);
    track.inLineSince = now;
    track.stretch = this.#ledger.stretch;
    track.dispatch = this.#dispatches;
  }

  #endAttempt(job: JobRef, track: AttemptTrack, ending: Ending | undefined, now: number): void {
    const lane = job.extras!.laneState;
    if (lane && track.startedAt !== undefined) {
      this.#releases.set(lane, { at: now, stretch: this.#ledger.stretch });
    }
    track.isInBackoff = !ending;
    track.dispatch = this.#dispatches;
    track.endAttempt(
      ending === 'completed' || ending === 'canceled' ? ending : 'failed',
      !ending,
      now,
    );
  }

  #endBackoff(track: AttemptTrack, now: number): void {
    track.isInBackoff = false;
    if (track.dispatch !== this.#dispatches) track.addWait('retry', now - track.waitingSince);
  }

  /** A job that starts in the first dispatch after it came has not waited. */
  #leaveLine(job: JobRef, track: AttemptTrack, now: number): void {
    let stretch = track.stretch!;
    let from = track.inLineSince;
    track.stretch = undefined;
    if (track.dispatch === this.#dispatches) return;
    const lane = job.extras!.laneState;
    // One that leaves unstarted may have been behind its lane to the last.
    const isBehind = !!lane && job.state === 'ended' && lane.busy > 0;
    const release = isBehind
      ? { at: now, stretch: this.#ledger.stretch }
      : lane && this.#releases.get(lane);
    if (release && release.at > from) {
      track.addWait('lane', release.at - from);
      stretch = release.stretch;
      from = release.at;
    }
    if (stretch === this.#ledger.stretch)
      return track.addWait(causeOf(job, stretch.blockage), now - from);
    const totals = Object.entries(this.#ledger.since(stretch, from, now));
    for (const [blockage, time] of totals) track.addWait(causeOf(job, blockage as Blockage), time);
  }
}

/** In an open queue, a job can have waited only for what it has to itself. */
function causeOf({ extras }: JobRef, blockage: Blockage): WaitReason {
  if (blockage !== 'open') return blockage;
  if (extras!.limitScope !== undefined) return 'server';
  return extras!.laneState ? 'rateLimit' : 'slot';
}
