import type { QueueState } from '../../queue/port/queue-port';
import { backoff } from '../../util/backoff';
import { ROUNDING } from '../headers/rounding';
import type { Pacing } from '../pacing/pacing';
import { type Consequence, LONGEST_GUESSED_HOLD } from './consequence';
import type { Endpoint, Flight } from './endpoint';
import type { Hold } from './hold';
import { MAX_HOLD, type ServerFeedback } from './read-feedback';

/** One refusal of a request that keeps to the pace. */
interface PacedRefusal {
  readonly flight: Flight;
  readonly feedback: ServerFeedback;
  /** What follows from the wait that the server named, by a spent quota or by `Retry-After`. */
  readonly said: Consequence[];
  readonly isQuotaSpent: boolean;
  readonly maxHold: number;
}

/** A wait that the server named for one endpoint. */
interface StatedWait {
  readonly endpoint: Endpoint;
  readonly at: number;
  readonly until: number;
}

/** After a pause of this long, a refusal is not taken to continue an earlier streak. */
const STREAK_GAP = 30_000;

/** Without a reset to trust, five retries have to outlast a window of a minute. */
const FIRST_BACKOFF = { usual: 1000, doubtfulReset: 4000 };

/** An endpoint that is refused again waits this much longer, so that another is the next to try. */
const STEP_BACK = 20;

/** Decides whom one server's refusals hold, and for how long. */
export class Refusals {
  /** Counts the refusals of separate bursts. A request belongs to the round in which it was sent. */
  round = 0;
  acceptedAt = -Infinity;
  /** When the last hold after any refusal ends, and that of the last round. */
  #retryAt = -Infinity;
  #roundEndsAt = -Infinity;
  /** The last one, until a later request is accepted. */
  #statedWait: StatedWait | undefined;
  readonly #serverHold: Hold;
  readonly #pacing: Pacing;
  readonly #state: QueueState;

  constructor(serverHold: Hold, pacing: Pacing, state: QueueState) {
    this.#serverHold = serverHold;
    this.#pacing = pacing;
    this.#state = state;
  }

  get heldUntil(): number {
    return Math.max(this.#retryAt, this.#statedWait?.until ?? -Infinity);
  }

  /** As `Server.skip`. */
  skip(milliseconds: number): void {
    this.#retryAt -= milliseconds;
    this.#roundEndsAt -= milliseconds;
    this.#statedWait = undefined;
  }

  onSent({ endpoint, sentAt }: Flight): void {
    if (sentAt > this.#retryAt + STREAK_GAP) this.#endStreaks(endpoint);
  }

  /** A request that keeps to the pace was accepted. */
  onAccepted(flight: Flight): void {
    const isNews = flight.round === this.round;
    this.#pacing.onAccepted(flight, isNews);
    if (!isNews) return;
    this.acceptedAt = flight.endedAt;
    this.#endStreaks(flight.endpoint);
    // One that went during a wait has shown that the wait was a wrong guess.
    for (const hold of [this.#serverHold, flight.endpoint.hold]) {
      if (hold.until > flight.endedAt) hold.until = Math.min(hold.until, hold.statedUntil);
    }
    this.#roundEndsAt = Math.min(this.#roundEndsAt, flight.endedAt);
  }

  /** Such a wait is its endpoint's. If a second has one too, it is the server's while both last. */
  onStatedWait({ endpoint, endedAt: now }: Flight, wait: number | undefined): Consequence[] {
    if (!wait) return [];
    const other = this.#statedWait;
    this.#statedWait = { endpoint, at: now, until: now + wait };
    const own = waitFor(endpoint, wait);
    if (!other || other.endpoint === endpoint || other.until <= now) return [own];
    const othersWait = other.until - now;
    // Waits that differ only by rounding are one. Who went first would leave the other no room.
    const isSameWait = othersWait < wait && wait < othersWait + ROUNDING;
    const common = {
      wait: isSameWait ? wait : Math.min(wait, othersWait),
      holds: undefined,
      statedFor: [this.#serverHold],
      usualWait: 0,
    };
    return isSameWait ? [own, common, waitFor(other.endpoint, wait)] : [own, common];
  }

  /** Any request was accepted. */
  endStatedWaits({ endpoint, sentAt }: Flight): void {
    if (this.#statedWait && sentAt >= this.#statedWait.at) this.#statedWait = undefined;
    this.#serverHold.onAccepted(sentAt);
    endpoint.hold.onAccepted(sentAt);
  }

  onRefused(refusal: PacedRefusal): Consequence[] {
    const { flight, feedback, said, isQuotaSpent, maxHold } = refusal;
    const { endpoint, endedAt: now } = flight;
    const own = endpoint.hold;
    // Others are accepted between its refusals, so the trouble is this endpoint's alone.
    const isAlone =
      this.#pacing.isServerWide && own.streak > 1 && this.acceptedAt > own.firstRefusedAt;
    const isExplained = isQuotaSpent && said.some(({ holds }) => holds);
    if (!isQuotaSpent) this.#pacing.noteRefused(endpoint);
    const isStall = !isAlone && !isExplained;
    const guessed = isStall ? this.#stall(refusal) : this.#backOff(refusal);
    const stated = Math.max(feedback.retryAfter ?? 0, ...said.map(({ wait }) => wait));
    const wait = stated || Math.min(guessed, maxHold);
    const until = now + Math.min(wait, maxHold);
    this.#retryAt = Math.max(this.#retryAt, until);
    if (isStall) this.#roundEndsAt = Math.max(this.#roundEndsAt, until);
    if (isQuotaSpent) return stated ? said : said.map((quota) => ({ ...quota, wait }));

    // A store shares only holds of the whole queue, so with one a short wait stays that wide.
    const holdsAll =
      !this.#pacing.isAdaptive || (this.#state.hasStore && wait <= LONGEST_GUESSED_HOLD);
    if (!holdsAll && own.streak > 1 && own.lastRefusedAt === now) {
      // A client that always comes back just after another would never get its part.
      own.until = until + (stated ? Math.random() * ROUNDING : STEP_BACK);
    }
    if (stated && !holdsAll) return said;
    const isWide = holdsAll || (this.#pacing.isServerWide && !isAlone);
    return [
      { wait, holds: isWide ? undefined : [own], statedFor: stated ? [own] : [], usualWait: 0 },
    ];
  }

  /** For a refusal that may be the whole server's. Gives the wait, for a server that names none. */
  #stall({ flight, feedback, isQuotaSpent }: PacedRefusal): number {
    const now = flight.endedAt;
    const heldFor = this.#roundEndsAt - now;
    // A second endpoint that is refused during the first one's wait belongs to the same burst.
    const isEcho = this.#pacing.isServerWide && heldFor > 0;
    if (flight.round !== this.round || isEcho) {
      return heldFor > 0 ? heldFor : backoffFor(feedback, this.#serverHold);
    }
    this.round++;
    this.#serverHold.onRefused(now);
    flight.endpoint.hold.onRefused(now);
    const learned = this.#pacing.onStalled(flight, feedback.retryAfter ?? 0, isQuotaSpent);
    return learned || backoffFor(feedback, this.#serverHold);
  }

  /** The same for one that is known to be its endpoint's, which teaches no pace. */
  #backOff({ flight: { endpoint, sentAt, endedAt: now }, feedback }: PacedRefusal): number {
    const own = endpoint.hold;
    const isNews = sentAt > own.lastRefusedAt;
    if (isNews) own.onRefused(now);
    return isNews || own.until <= now ? backoffFor(feedback, own) : 0;
  }

  #endStreaks({ hold }: Endpoint): void {
    this.#serverHold.streak = 0;
    hold.streak = 0;
  }
}

/** A named wait that holds one endpoint. */
function waitFor({ hold }: Endpoint, wait: number): Consequence {
  return { wait, holds: [hold], statedFor: [hold], usualWait: 0 };
}

/** The wait after so many bursts in a row were refused, where nothing better is known. */
function backoffFor({ quotas }: ServerFeedback, { streak }: Hold): number {
  const isResetInDoubt = quotas.some(({ isGuess, clock }) => isGuess && clock);
  return backoff(
    streak,
    isResetInDoubt ? FIRST_BACKOFF.doubtfulReset : FIRST_BACKOFF.usual,
    MAX_HOLD,
  );
}
