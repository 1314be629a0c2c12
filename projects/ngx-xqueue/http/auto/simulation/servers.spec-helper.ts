import { FORMATS } from '../../simulation/header-formats.spec-helper';
import { LIMITERS } from '../../simulation/limiters.spec-helper';
import { dice, EPOCH, seeded } from '../../simulation/simulated-time.spec-helper';

const REPORTING = ['draft6', 'draft7', 'draft8', 'epoch', 'named'];

const limitOf = ({ pick }) => ({
  ...pick(
    { kind: pick('fixed', 'sliding'), limit: 10, interval: 1000 },
    { kind: pick('fixed', 'sliding'), limit: 20, interval: 5000 },
    { kind: pick('fixed', 'sliding'), limit: 100, interval: 60_000 },
    { kind: 'bucket', limit: 5, interval: 1000, burst: 10 },
  ),
});

/** Each draws a server's settings, for a run that lasts `duration`. */
export const SERVERS = {
  'no limit': () => ({}),
  'slow answers': () => ({ slowShare: 0.2 }),
  'a wide quota': ({ pick }) => ({
    limiter: { kind: 'fixed', limit: 5000, interval: 60_000, format: pick(...REPORTING) },
  }),
  'a reported limit': (dice) => ({
    limiter: { ...limitOf(dice), format: dice.pick(...REPORTING) },
    locksSignIns: true,
  }),
  'only Retry-After': (dice) => ({
    limiter: { ...limitOf(dice), format: 'retryAfter' },
    locksSignIns: true,
  }),
  'a silent limit': (dice) => ({ limiter: limitOf(dice), locksSignIns: true }),
  'stray 429s': () => ({ strayShare: 0.01 }),
  outages: ({ between, pick }, duration) => ({
    outages: Array.from({ length: Math.ceil(duration / 600_000) }, (_, i) => {
      const from = i * 600_000 + between(0, 400_000);
      return { from, to: from + pick(500, 10_000, 120_000) };
    }),
  }),
};

/** The settings of the server of this name, for this seed. */
export const drawServer = (name, seed, duration) => SERVERS[name](dice(seed + 1), duration);

/**
 * Gives `serve(request, attempt, answer)`. An attempt's delay and luck depend only on its request's
 * id, so they are the same for each client. `applied` counts how often each write took effect.
 */
export function createServer(settings, clock, seed) {
  const {
    limiter = { kind: 'none' },
    slowShare,
    strayShare,
    outages = [],
    locksSignIns,
    serviceOf,
  } = settings;
  const { service = 80, jitter = [5, 60], isLimited = () => true, isStray } = settings;
  const take = LIMITERS[limiter.kind](limiter);
  const applied = new Map();
  const counts = { sent: 0, refused: 0 };

  function judge(request, random) {
    const now = clock.now();
    if (outages.some(({ from, to }) => from <= now && now < to)) return [503, {}];
    if (random() < strayShare || isStray?.(request)) return [429, {}];
    if (locksSignIns && request.kind === 'signIn' && random() < 0.5) {
      return [429, { 'Retry-After': 45 }];
    }
    if (!isLimited(request)) return [200, {}];
    const taken = take(now);
    return [
      taken.fits ? 200 : 429,
      FORMATS[limiter.format ?? 'silent'](limiter, taken, EPOCH + now),
    ];
  }

  function serve(request, attempt, answer) {
    const random = seeded(seed * 7919 + request.id * 131 + attempt);
    const time = random() < slowShare ? 5000 : (serviceOf?.(request) ?? service);
    counts.sent++;
    const arrive = () => {
      const [status, headers] = judge(request, random);
      headers.Date = new Date(EPOCH + clock.now()).toUTCString();
      counts.refused += +(status !== 200);
      if (status !== 200) return answer(status, headers);
      if (request.method !== 'GET') applied.set(request.id, (applied.get(request.id) ?? 0) + 1);
      clock.setTimer(() => answer(status, headers), time);
    };
    clock.setTimer(arrive, jitter[0] + (jitter[1] - jitter[0]) * random());
  }
  return { serve, applied, counts };
}
