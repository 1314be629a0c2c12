export const TASK_DEFAULT_NAMES = ['timeout', 'throwOnTimeout', 'maxWait', 'transit', 'retry'];

export const TASK_ONLY_NAMES = ['id', 'priority', 'signal', 'cost', 'actualCost', 'lane', 'label'];

export const QUEUE_ONLY_NAMES = [
  'name',
  'concurrency',
  'autoStart',
  'rateLimit',
  'perLane',
  'reserve',
  'intervalCap',
  'interval',
  'carryoverConcurrencyCount',
  'maxSize',
  'resolveInOrder',
  'queueClass',
  'clock',
  'store',
  'onStoreError',
];
