import { AsyncQueuer } from '@tanstack/pacer';
import Bottleneck from 'bottleneck/light.js';
import fastq from 'fastq';
import { XQueue } from 'ngx-xqueue/core';
import pLimit from 'p-limit';
import PQueue from 'p-queue';
import { YQueue } from 'yqueue';
import { floorQueue } from './floor.mjs';

const concurrency = 8;

const AsyncResource = globalThis.process?.getBuiltinModule('node:async_hooks').AsyncResource;

/** The task, to be run in its caller's async context, as ngx-xqueue runs it. */
function inCallersContext(task) {
  const resource = new AsyncResource('task');
  return () => resource.runInAsyncScope(task);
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
  floor: { can: ['plain'], create: () => floorQueue(concurrency) },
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
  'fastq with context': {
    isNodeOnly: true,
    can: ['plain', 'detached'],
    create() {
      const add = CONTESTANTS.fastq.create();
      return (task) => add(inCallersContext(task));
    },
    createDetached() {
      const { add, idle } = CONTESTANTS.fastq.createDetached();
      return { add: (task) => add(inCallersContext(task)), idle };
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
