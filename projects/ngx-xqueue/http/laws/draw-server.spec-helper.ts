import { FORMATS } from '../simulation/header-formats.spec-helper';
import { LIMITERS } from '../simulation/limiters.spec-helper';
import { dice, EPOCH, seeded } from '../simulation/simulated-time.spec-helper';

const REPORTING = ['draft6', 'draft7', 'draft8', 'epoch', 'named'];

const limitOf = ({ pick, whole }) =>
  pick(
    { kind: pick('fixed', 'sliding'), limit: whole(5, 30), interval: 1000 },
    { kind: pick('fixed', 'sliding'), limit: whole(15, 60), interval: 1000 * pick(5, 10) },
    { kind: pick('fixed', 'sliding'), limit: whole(30, 120), interval: 60_000 },
    { kind: 'bucket', limit: whole(3, 20), interval: 1000, burst: whole(1, 30) },
  );

/** Each draws the settings of one kind of server. */
export const SERVER_KINDS = {
  'no limit': () => ({}),
  'slow answers': ({ pick }) => ({ service: pick(300, 1500, 5000) }),
  'a wide quota': ({ pick }) => ({
    limiter: { kind: 'fixed', limit: 50_000, interval: 60_000, format: pick(...REPORTING) },
  }),
  'a reported limit': (dice) => ({
    limiter: { ...limitOf(dice), format: dice.pick(...REPORTING) },
  }),
  'only Retry-After': (dice) => ({ limiter: { ...limitOf(dice), format: 'retryAfter' } }),
  'a silent limit': (dice) => ({ limiter: limitOf(dice) }),
  'hidden refusals': (dice) => ({ limiter: limitOf(dice), refusesWith: 0 }),
  'a daily cap': ({ whole, pick }) => ({
    limiter: {
      kind: 'fixed',
      limit: whole(20, 300),
      interval: 86_400_000,
      format: pick('retryAfter', ...REPORTING),
    },
  }),
  'broken items': ({ pick }) => ({ broken: { every: pick(13, 47, 120), status: pick(429, 503) } }),
  'a lock': ({ between, pick }) => ({
    trouble: {
      from: between(0, 20_000),
      to: pick(90_000, Infinity),
      status: pick(429, 503),
      wait: pick(0, 5),
    },
  }),
  'an outage': ({ between, pick }) => {
    const from = between(0, 30_000);
    return {
      trouble: {
        from,
        to: from + pick(500, 8000, 120_000),
        status: pick(503, 502, 0),
        mayApply: true,
      },
    };
  },
};

export function drawServer(
  seed,
  kind = Object.keys(SERVER_KINDS)[seed % Object.keys(SERVER_KINDS).length],
) {
  const own = dice(seed * 2 + 1);
  return {
    kind,
    service: own.pick(0, 20, 80),
    jitter: own.pick([5, 60], [2, 10]),
    ...SERVER_KINDS[kind](own),
  };
}

/**
 * A server that keeps records. An attempt's delay and luck depend only on its request's id and its own
 * number, so they are the same for each client. `log` has each attempt, as the server has judged it.
 */
export function recordingServer(settings, clock, seed) {
  const {
    limiter = { kind: 'none' },
    refusesWith = 429,
    broken,
    trouble,
    service,
    jitter,
  } = settings;
  const take = LIMITERS[limiter.kind]({ service, ...limiter });
  const records = new Map();
  const log = [];
  const browser = { cookie: 'first' };

  function judge(request, now, random) {
    if (trouble?.from <= now && now < trouble.to) {
      const headers = trouble.wait ? { 'Retry-After': trouble.wait } : {};
      return { status: trouble.status, headers, isApplied: !!trouble.mayApply && random() < 0.2 };
    }
    if (isBroken(settings, request))
      return { status: broken.status, headers: broken.headers ?? {} };
    const taken = take(now);
    const headers = FORMATS[limiter.format ?? 'silent'](limiter, taken, EPOCH + now);
    return { status: taken.fits ? 200 : refusesWith, headers, isApplied: taken.fits };
  }

  function serve(request, answer) {
    const attempt = { request, sentAt: clock.now(), user: browser.cookie };
    const random = seeded(seed * 7919 + request.id * 131 + request.attempts.push(attempt));
    const arrive = () => {
      const now = clock.now();
      const { status, headers, isApplied } = judge(request, now, random);
      Object.assign(attempt, { at: now, status, isApplied });
      log.push(attempt);
      if (isApplied && request.method !== 'GET' && request.method !== 'POST')
        records.set(request.path, request);
      const finish = () => {
        attempt.answeredAt = clock.now();
        if (status === 200 && request.signsIn) browser.cookie = request.signsIn;
        answer(status, { ...headers, Date: new Date(EPOCH + now).toUTCString() });
      };
      clock.setTimer(finish, status === 200 ? (request.holdsFor ?? service) : 0);
    };
    clock.setTimer(arrive, jitter[0] + (jitter[1] - jitter[0]) * random());
  }
  return { serve, records, log, browser };
}

export const isBroken = ({ broken }, { item }) =>
  !!broken && (broken.items ? broken.items.includes(item) : item % broken.every === 7);
