/** The connections that a browser opens to one host. */
export const CONCURRENCY = 6;

/** Makes `count` requests at once. Those that have not succeeded after `patience` ms have failed. */
export async function timeBurst(succeeds, count, patience) {
  const startedAt = performance.now();
  let succeeded = 0;
  const requests = Array.from({ length: count }, async (_, id) => {
    if (await succeeds(`/api/items/${id}`)) succeeded++;
  });
  await Promise.race([
    Promise.allSettled(requests),
    new Promise((resolve) => setTimeout(resolve, patience)),
  ]);
  return { failed: count - succeeded, seconds: (performance.now() - startedAt) / 1000 };
}
