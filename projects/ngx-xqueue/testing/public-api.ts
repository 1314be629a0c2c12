export { ManualClock } from './manual-clock';
export { provideXQueueTesting, type XQueueTestingOptions } from './provide-x-queue-testing';
