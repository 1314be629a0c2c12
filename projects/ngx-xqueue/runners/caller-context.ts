import { captureAsyncContext } from '../util/async-context';

/** Runs a callback in the async context in which it was captured. */
export type CallerContext = <T>(callback: () => T) => T;

const noContext: CallerContext = (callback) => callback();

/**
 * A runner often submits a task long after its caller's call, when some other task ends. In Node,
 * this keeps the caller's `AsyncLocalStorage` for that moment.
 */
export function captureCallerContext(): CallerContext {
  return captureAsyncContext() ?? noContext;
}
