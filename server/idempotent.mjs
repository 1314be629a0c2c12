/**
 * Calls `apply` once for each `Idempotency-Key`, and gives a repeat the first result again.
 * Requests without a key are always applied.
 */
export function idempotent(apply) {
  const results = new Map();
  return (request) => {
    const key = request.get('Idempotency-Key');
    if (!key) return { isRepeat: false, result: apply(request) };
    const isRepeat = results.has(key);
    if (!isRepeat) results.set(key, apply(request));
    return { isRepeat, result: results.get(key) };
  };
}
