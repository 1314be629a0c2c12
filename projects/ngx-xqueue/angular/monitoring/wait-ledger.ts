import type { WaitReason } from '../../queue/queue-state';

/** What holds back a whole queue. While it is `open`, jobs wait only for their own reasons. */
export type Blockage = WaitReason | 'open';

/** One unbroken time of a blockage, with the milliseconds that each had lasted in all before it. */
export interface Stretch {
  readonly blockage: Blockage;
  readonly since: number;
  readonly totals: Readonly<Partial<Record<Blockage, number>>>;
}

/**
 * Adds up what has held a queue back. A job notes the stretch in which it begins to wait, so that the
 * causes of its wait are a difference of two totals, however many jobs wait.
 */
export class WaitLedger {
  stretch: Stretch = { blockage: 'open', since: 0, totals: {} };

  enter(blockage: Blockage, now: number): void {
    this.stretch = { blockage, since: now, totals: totalsAt(this.stretch, now) };
  }

  /** How long each blockage has lasted from a time within `first` until `now`. */
  since(first: Stretch, from: number, now: number): Partial<Record<Blockage, number>> {
    const before = totalsAt(first, from);
    const totals = totalsAt(this.stretch, now);
    for (const blockage of Object.keys(before) as Blockage[])
      totals[blockage]! -= before[blockage]!;
    return totals;
  }
}

function totalsAt(
  { blockage, since, totals }: Stretch,
  time: number,
): Partial<Record<Blockage, number>> {
  return { ...totals, [blockage]: (totals[blockage] ?? 0) + time - since };
}
