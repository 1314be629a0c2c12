/** Resolves once a load of the engine that has begun is over. */
export async function engineLoad() {
  await import('./auto-engine');
  for (let turns = 0; turns < 6; turns++) await undefined;
}
