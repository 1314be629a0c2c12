/** The barest promise queue: a linked list and a counter. */
export function floorQueue(concurrency) {
  let head, tail;
  let running = 0;
  function next() {
    while (head && running < concurrency) {
      const { task, resolve, reject } = head;
      head = head.next;
      running++;
      task().then(
        (value) => (running--, resolve(value), next()),
        (error) => (running--, reject(error), next()),
      );
    }
  }
  return (task) =>
    new Promise((resolve, reject) => {
      const node = { task, resolve, reject, next: undefined };
      if (head) tail.next = node;
      else head = node;
      tail = node;
      next();
    });
}
