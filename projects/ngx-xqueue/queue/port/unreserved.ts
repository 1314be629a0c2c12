/** Absorbs the rounding of fractions. */
export const EPSILON = 1e-9;

/**
 * How much of `total` a job may fill that needs `amount` and has to leave `reservedShare` alone.
 * The reserved part is rounded up, but always leaves room for that one job.
 */
export function unreserved(total: number, reservedShare: number, amount: number): number {
  if (!reservedShare || !amount || total === Infinity) return total;
  const reserved = Math.ceil(total * reservedShare - EPSILON);
  return Math.min(total, Math.max(total - reserved, amount));
}
