import { setUp, times } from '../testing/harness.spec-helper';

describe('onSizeLessThan', () => {
  it('resolves each of many limits as the size passes it', async () => {
    const { queue, clock, addMany } = setUp({ concurrency: 1 });
    addMany(101, 1);
    const limits = times(200, (i) => 0.5 + ((i * 37) % 100));
    const resolvedAt = Promise.all(
      limits.map((limit) => queue.onSizeLessThan(limit).then(() => clock.now())),
    );
    await clock.advance(200);
    expect(await resolvedAt).toEqual(limits.map((limit) => 100 - Math.floor(limit)));
  });
});
