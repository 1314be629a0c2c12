export { XBatch, type XBatchOptions } from '../runners/batch';
export { xBatched } from '../runners/batched/batched';
export type { XBatchedOptions } from '../runners/batched/batcher';
export { xAll, xAllSettled } from '../runners/collections/all';
export type { Items, Mapper } from '../runners/collections/items';
export { xMap, type XMapOptions, xMapSettled } from '../runners/collections/map';
export { xReduceUntil, type XReduceUntilOptions } from '../runners/collections/reduce-until';
export type { XStreamOptions } from '../runners/collections/result-stream';
export { type SettledStream, xStream } from '../runners/collections/stream';
export { fromCallback } from '../runners/from-callback';
export type { PerItem } from '../runners/per-item';
export { XQueuer } from '../runners/queuer/queuer';
export type {
  QueuerCounts,
  QueuerPosition,
  XQueuerOptions,
} from '../runners/queuer/queuer-options';
export type { RunOptions, RunProgress } from '../runners/run-options';
