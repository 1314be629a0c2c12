import { XQueue } from 'ngx-xqueue/core';

describe("A queue's first listener", () => {
  for (const method of ['on', 'addListener', 'once']) {
    it(`is heard when ${method} adds it to a busy queue`, () => {
      const queue = new XQueue({ concurrency: 1 });
      const listener = jasmine.createSpy();
      const context = {};
      queue.add(() => new Promise(() => {}));
      expect(queue[method]('add', listener, context)).toBe(queue);
      queue.add(() => 1);
      queue.add(() => 2);
      expect(listener).toHaveBeenCalledTimes(method === 'once' ? 1 : 2);
      expect(listener.calls.first().object).toBe(context);
    });
  }
});
