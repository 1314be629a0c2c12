import { AsyncQueuer } from '@tanstack/pacer';
import Bottleneck from 'bottleneck/light.js';
import fastq from 'fastq';
import { XQueue } from 'ngx-xqueue/core';
import pLimit from 'p-limit';
import PQueue from 'p-queue';
import { YQueue } from 'yqueue';

const concurrency = 8;

/** The barest promise queue: a linked list and a counter. */
function floor() {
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

/** Each makes a queue, and gives its function for adding. `can` lists the workloads that it supports. */
export const CONTESTANTS = {
  'ngx-xqueue': {
    can: ['plain', 'priorities', 'timeouts', 'abort', 'detached', 'lanes'],
    create(options) {
      const queue = new XQueue({ concurrency, ...options });
      return (task, options) => queue.add(task, options);
    },
    createLanes: () => CONTESTANTS['ngx-xqueue'].create(),
    createDetached() {
      const queue = new XQueue({ concurrency });
      return { add: (task) => queue.addDetached(task), idle: () => queue.onIdle() };
    },
  },
  floor: { can: ['plain'], create: floor },
  fastq: {
    can: ['plain', 'detached'],
    create() {
      const queue = fastq.promise((task) => task(), concurrency);
      return (task) => queue.push(task);
    },
    createDetached() {
      const queue = fastq(
        (task, done) => task().then((result) => done(null, result), done),
        concurrency,
      );
      return {
        add: (task) => queue.push(task),
        idle: () => new Promise((resolve) => (queue.drain = resolve)),
      };
    },
  },
  'p-limit': {
    can: ['plain'],
    create() {
      const limit = pLimit(concurrency);
      return (task) => limit(task);
    },
  },
  yqueue: {
    can: ['plain', 'priorities'],
    create() {
      const queue = new YQueue({ concurrency });
      return (task, options) => queue.run(task, options);
    },
  },
  'p-queue': {
    can: ['plain', 'priorities', 'timeouts', 'abort'],
    create(options) {
      const queue = new PQueue({ concurrency, ...options });
      return (task, options) => queue.add(task, options);
    },
  },
  bottleneck: {
    can: ['lanes'],
    createLanes() {
      const all = new Bottleneck({ maxConcurrent: concurrency });
      const group = new Bottleneck.Group({ maxConcurrent: 1 });
      group.on('created', (limiter) => limiter.chain(all));
      return (task, { lane }) => group.key(lane).schedule(task);
    },
  },
  Pacer: {
    can: ['plain', 'priorities'],
    create() {
      // It has no promise for an item, so one is added.
      const queue = new AsyncQueuer(({ task, resolve }) => task().then(resolve), { concurrency });
      return (task, options) =>
        new Promise((resolve) => queue.addItem({ task, resolve, ...options }));
    },
  },
};
