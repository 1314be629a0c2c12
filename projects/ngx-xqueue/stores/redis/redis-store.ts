import type { QueueStore } from '../../queue/limits/queue-store';
import { check } from '../../util/options/check';
import { checkOptions } from '../../util/options/check-options';
import { rules } from '../../util/options/rules';
import { createStore } from '../create-store';
import type { StoreAnswer } from '../store';
import { SCRIPT } from './script';

interface NodeRedis {
  /** Runs a Lua script, and has Redis keep it. */
  eval(
    script: string,
    options: {
      /** The script's `KEYS`. */
      keys: string[];
      /** The script's `ARGV`. */
      arguments: string[];
    },
  ): Promise<unknown>;
  /** Runs a kept script by its SHA-1. Rejects with `NOSCRIPT` if Redis has none. */
  evalSha(
    sha: string,
    options: {
      /** The script's `KEYS`. */
      keys: string[];
      /** The script's `ARGV`. */
      arguments: string[];
    },
  ): Promise<unknown>;
}

interface IoRedis {
  /** Runs a Lua script, and has Redis keep it. */
  eval(script: string, keyCount: number, ...args: string[]): Promise<unknown>;
  /** Runs a kept script by its SHA-1. Rejects with `NOSCRIPT` if Redis has none. */
  evalsha(sha: string, keyCount: number, ...args: string[]): Promise<unknown>;
}

/** A client of the `redis` or the `ioredis` package. Connecting and closing it is up to you. */
export type RedisClient = NodeRedis | IoRedis;

/** The options of `redisStore`. */
export interface RedisStoreOptions {
  /** Goes before each key. Default: `'ngx-xqueue:'`. */
  prefix?: string;
}

/**
 * A store for every process and machine that uses one Redis. Throws a `TypeError` for a bad
 * argument. A failure of Redis becomes the queue's `storeError` event.
 */
export function redisStore(client: RedisClient, options: RedisStoreOptions = {}): QueueStore {
  check('client', client, {
    description: 'a redis or ioredis client',
    accepts: (value) => ['evalSha', 'evalsha'].some((method) => method in Object(value)),
  });
  const { prefix = 'ngx-xqueue:' } = checkOptions(options, {
    prefix: {
      description: 'a string without { or }',
      accepts: (value) => rules.string.accepts(value) && !/[{}]/.test(`${value}`),
    },
  });
  let sha: Promise<string> | undefined;

  return createStore({
    async exchange(name, request) {
      // The braces keep both keys in one hash slot of a cluster.
      const keys = ['state', 'log'].map((part) => `${prefix}{${encodeURIComponent(name)}}:${part}`);
      const json = JSON.stringify(request);
      const run = (script: string, isSha: boolean): Promise<unknown> =>
        'evalSha' in client
          ? client[isSha ? 'evalSha' : 'eval'](script, { keys, arguments: [json] })
          : client[isSha ? 'evalsha' : 'eval'](script, keys.length, ...keys, json);
      sha ??= sha1(SCRIPT);
      const reply = await run(await sha, true).catch((error: unknown) => {
        if (!`${error}`.includes('NOSCRIPT')) throw error;
        return run(SCRIPT, false);
      });
      return JSON.parse(`${reply}`) as StoreAnswer;
    },
  });
}

async function sha1(text: string): Promise<string> {
  const digest = await crypto.subtle.digest('SHA-1', new TextEncoder().encode(text));
  return [...new Uint8Array(digest)].map((byte) => byte.toString(16).padStart(2, '0')).join('');
}
