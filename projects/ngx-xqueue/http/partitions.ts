import { ɵcheck, ɵrules } from 'ngx-xqueue/private';
import type { ɵQueueBinding } from 'ngx-xqueue/private/angular';
import { Channel } from './channel';

interface Partitions {
  readonly channels: Map<string, Channel>;
  /** The size at which spent channels are next looked for, which keeps that O(1) a request. */
  sweepAt: number;
}

const partitionsOf = new WeakMap<ɵQueueBinding, Partitions>();

/** The channel for one key, on a queue of its own with the options of `template`. */
export function partitionOf(template: ɵQueueBinding, key: string): Channel {
  ɵcheck('partition()', key, ɵrules.string);
  const partitions = partitionsOf.get(template) ?? { channels: new Map(), sweepAt: 0 };
  partitionsOf.set(template, partitions);
  const { channels } = partitions;
  if (!channels.has(key)) {
    if (channels.size >= partitions.sweepAt) {
      for (const [name, channel] of channels) {
        if (!channel.isSpent) continue;
        channels.delete(name);
        channel.host.destroy();
      }
      partitions.sweepAt = channels.size * 2;
    }
    channels.set(key, new Channel(template.fork(key)));
  }
  return channels.get(key)!;
}
