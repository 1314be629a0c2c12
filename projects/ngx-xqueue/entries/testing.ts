export { ManualClock } from '../testing/manual-clock';
export {
  provideXQueueTesting,
  type XQueueTestingOptions,
} from '../testing/provide-x-queue-testing';
