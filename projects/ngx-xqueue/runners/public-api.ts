export { xAll, xAllSettled } from './all';
export { XBatch, type XBatchOptions } from './batch';
export { fromCallback } from './from-callback';
export { xMap, type XMapOptions, xMapSettled } from './map';
export { XQueuer } from './queuer';
export type { QueuerCounts, QueuerPosition, XQueuerOptions } from './queuer-options';
export { xReduceUntil, type XReduceUntilOptions } from './reduce-until';
export { type SettledStream, xStream, type XStreamOptions } from './stream';
export type { Items, Mapper, RunOptions, RunProgress } from './types';
