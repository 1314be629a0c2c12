import fc from 'fast-check';
import { XPriorityQueue } from 'ngx-xqueue/core';

describe('XPriorityQueue', () => {
  it('peeks, filters and clears', () => {
    const queue = new XPriorityQueue();
    const [a, b, c] = [() => 'a', () => 'b', () => 'c'];
    queue.enqueue(a);
    queue.enqueue(b, { priority: 2, id: 'b' });
    queue.enqueue(c, { priority: 2 });
    expect([queue.peek(), queue.size, queue.isEmpty()]).toEqual([b, 3, false]);
    expect(queue.filter({ priority: 2 })).toEqual([b, c]);
    queue.clear();
    expect([queue.dequeue(), queue.isEmpty()]).toEqual([undefined, true]);
  });

  it('keeps the order of a stable sort through any changes', () => {
    const operation = fc.tuple(fc.constantFrom('add', 'add', 'take', 'move'), fc.nat(5), fc.nat());
    const property = fc.property(
      fc.array(operation, { maxLength: 200, size: 'max' }),
      (operations) => {
        const queue = new XPriorityQueue();
        const model = [];
        return operations.every(([type, priority, pick], id) => {
          const picked = model[pick % model.length];
          if (type === 'take') return queue.dequeue()?.() === model.shift()?.id;
          if (type === 'move' && picked) {
            queue.setPriority(`${picked.id}`, (picked.priority = priority));
          } else {
            queue.enqueue(() => id, { id: `${id}`, priority });
            model.push({ id, priority });
          }
          model.sort((a, b) => b.priority - a.priority || a.id - b.id);
          return queue.size === model.length;
        });
      },
    );
    expect(() => fc.assert(property, { seed: 2026, numRuns: 300 })).not.toThrow();
  });
});
