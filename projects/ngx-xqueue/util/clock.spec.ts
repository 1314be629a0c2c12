import { XQueue } from 'ngx-xqueue/core';
import { times } from '../testing/harness.spec-helper';

describe('the system clock', () => {
  const DAY = 86_400_000;
  let queue, started;
  const add = () => queue.add(() => started++);

  beforeEach(() => {
    queue = new XQueue({ rateLimit: { limit: 1, interval: 1000 } });
    started = 0;
  });

  afterEach(() => jasmine.clock().uninstall());

  for (const mocksDate of [true, false]) {
    it(`follows jasmine.clock() ${mocksDate ? 'with' : 'without'} mockDate()`, () => {
      jasmine.clock().install();
      if (mocksDate) jasmine.clock().mockDate();
      times(3, add);
      jasmine.clock().tick(900);
      expect(started).toBe(1);
      jasmine.clock().tick(100);
      expect(started).toBe(2);
      jasmine.clock().tick(1000);
      expect(started).toBe(3);
    });
  }

  it('does not stall when the date is set back a day', () => {
    jasmine.clock().install().mockDate();
    add();
    jasmine.clock().mockDate(new Date(Date.now() - DAY));
    add();
    jasmine.clock().tick(1000);
    expect(started).toBe(2);
  });

  it('waits for longer than setTimeout can', () => {
    jasmine.clock().install().mockDate();
    const fake = window.setTimeout;
    const setTimeout = (window.setTimeout = jasmine.createSpy().and.callFake(fake));
    queue.holdFor(60 * DAY);
    add();
    jasmine.clock().tick(60 * DAY - 1);
    expect(started).toBe(0);
    jasmine.clock().tick(1);
    window.setTimeout = fake;
    expect(started).toBe(1);
    expect(Math.max(...setTimeout.calls.allArgs().map(([, delay]) => delay))).toBeLessThan(2 ** 31);
  });
});
