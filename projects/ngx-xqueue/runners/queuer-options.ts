import type { TaskOptions } from 'ngx-xqueue/core';
import { type ɵRule, ɵoneOf, ɵrules } from 'ngx-xqueue/private';
import type { RunOptions } from './types';

/** An end of the line, or an index from the front. */
export type QueuerPosition = 'front' | 'back' | number;

export interface QueuerCounts {
  added: number;
  /** Processed by the worker. */
  completed: number;
  failed: number;
  /** Taken by hand. */
  taken: number;
  /** Turned away by `maxSize`. */
  rejected: number;
  expired: number;
}

export interface XQueuerOptions<T, R = unknown> extends RunOptions {
  /** Processes each item at its turn. Without one, items wait to be taken by hand. */
  worker?: (item: T, options: TaskOptions) => R | PromiseLike<R>;
  /** What it holds at first, and again after `reset(true)`. */
  items?: readonly T[];
  /** With `false`, the worker gets nothing until `start()`. Default: `true`. */
  autoStart?: boolean;
  /** The end from which items are taken: `'back'` makes it a stack. Default: `'front'`. */
  takeFrom?: 'front' | 'back';
  /** Items with a higher priority go nearer to the front. */
  getPriority?: (item: T) => number;
  /** Least milliseconds between two starts. Default: 0. */
  wait?: number;
  /** Most waiting items. Default: `Infinity`. */
  maxSize?: number;
  /** An item expires after waiting for this long. Default: `Infinity`. */
  maxWait?: number;
  /** Asked when an item is about to be taken or peeked at. */
  isExpired?: (item: T, waited: number) => boolean;
  onSuccess?: (result: R, item: T) => void;
  /** Without it, a failure that has no caller is reported as uncaught. */
  onError?: (error: unknown, item: T) => void;
  onReject?: (item: T) => void;
  onExpire?: (item: T) => void;
  /** Called when the items, the counts or `isPaused` have changed. */
  onChange?: () => void;
}

const CALLBACKS = [
  'worker',
  'getPriority',
  'isExpired',
  'onSuccess',
  'onError',
  'onReject',
  'onExpire',
  'onChange',
];

export function queuerRules(): Record<string, ɵRule> {
  return {
    ...Object.fromEntries(CALLBACKS.map((name) => [name, ɵrules.function])),
    items: { description: 'an array', accepts: Array.isArray },
    takeFrom: ɵoneOf('front', 'back'),
    wait: ɵrules.finiteOrZero,
  };
}
