// Servers' ways of reporting. Each gets the limiter's settings, its result, and the server's clock.

const seconds = (milliseconds) => Math.ceil(milliseconds / 1000);
const retryAfter = ({ fits, moreIn }) => (fits ? {} : { 'Retry-After': seconds(moreIn) });
const sizeOf = ({ limit, burst }) => burst ?? limit;

const family = (prefix, server, result, reset, suffix = '') => ({
  [`${prefix}-Limit${suffix}`]: sizeOf(server),
  [`${prefix}-Remaining${suffix}`]: result.remaining,
  [`${prefix}-Reset${suffix}`]: reset,
  ...retryAfter(result),
});

export const FORMATS = {
  silent: () => ({}),
  retryAfter: (_, result) => retryAfter(result),
  draft6: (server, result) => family('RateLimit', server, result, seconds(result.moreIn)),
  draft7: (server, result) => ({
    RateLimit: `limit=${sizeOf(server)}, remaining=${result.remaining}, reset=${seconds(result.moreIn)}`,
    ...retryAfter(result),
  }),
  draft8: (server, result) => ({
    RateLimit: `"api";r=${result.remaining};t=${seconds(result.moreIn)}`,
    'RateLimit-Policy': `"api";q=${sizeOf(server)};w=${seconds(server.interval)}`,
    ...retryAfter(result),
  }),
  epoch: (server, result, now) =>
    family('X-RateLimit', server, result, seconds(now + result.moreIn)),
  named: (server, result) =>
    family('X-RateLimit', server, result, seconds(result.moreIn), '-short'),
  // The reset of the next three is when a bucket is full.
  openAi: (server, result) =>
    family('X-RateLimit', server, result, `${Math.ceil(result.fullIn)}ms`, '-Requests'),
  anthropic: (server, result, now) => {
    const reset = new Date(seconds(now + result.fullIn) * 1000).toISOString();
    return family('Anthropic-RateLimit-Requests', server, result, reset);
  },
  twitch: (server, result, now) =>
    family('RateLimit', server, result, seconds(now + result.fullIn)),
};
