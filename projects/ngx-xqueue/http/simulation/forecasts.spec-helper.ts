import { shareServer } from './shared-server.spec-helper';

const READINGS = 20;
const JOBS_A_READING = 10;

/**
 * Runs `shareServer`, and reads the first client's forecast 20 times in the least time that the work
 * takes, for ten jobs spread over the line. Gives each `estimate` and `bound` with the true `wait`.
 */
export async function readForecasts(server) {
  const samples = [];
  let isWatched = false;
  const watch = ({ ɵport: port }, least) => {
    if (isWatched) return;
    isWatched = true;
    const { clock } = port;
    const open = new Map();
    const read = () => {
      const now = clock.now();
      const line = port.forecast();
      const step = Math.max(1, line.length / JOBS_A_READING);
      for (let i = 0; i < line.length; i += step) {
        const { job, startsAt, notBefore } = line[Math.floor(i)];
        const sample = { at: now, estimate: startsAt - now, bound: notBefore - now };
        open.set(job, [...(open.get(job) ?? []), sample]);
      }
      if (line.length) clock.setTimer(read, least / READINGS);
    };
    port.observe((job) => {
      if (job.state !== 'running') return;
      for (const sample of open.get(job) ?? [])
        samples.push({ ...sample, wait: clock.now() - sample.at });
      open.delete(job);
    });
    // Off the beat of the server's windows.
    clock.setTimer(read, least / READINGS / Math.E);
  };
  await shareServer({ ...server, watch });
  return samples;
}

/** The shares of the samples that have a time, and of those that are right to the millisecond. */
export function scoreForecasts(samples) {
  const estimated = samples.filter(({ estimate }) => estimate >= 0);
  const close = estimated.filter(({ estimate, wait }) => Math.abs(estimate - wait) <= 1);
  const bounded = samples.filter(({ bound }) => bound >= 0);
  return {
    samples: samples.length,
    estimated: estimated.length / samples.length,
    close: close.length / estimated.length,
    onlyBounded: bounded.filter(({ estimate }) => !(estimate >= 0)).length / samples.length,
    boundsAbove: bounded.filter(({ bound, wait }) => bound > wait + 1e-6).length,
  };
}
