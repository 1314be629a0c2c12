/** Resolves once a load of the engine that has begun is over. */
export async function engineLoad() {
  await import('../engine/engine');
  for (let turns = 0; turns < 6; turns++) await undefined;
}
