// Shared by `withObserver`, `withTracing` and the devtools. Not public.
export type {
  AttemptDetails as ɵAttemptDetails,
  AttemptSource as ɵAttemptSource,
  CallerContext as ɵCallerContext,
  Observer as ɵObserver,
} from './observer';
export { DeferredListener as ɵDeferredListener } from './deferred-listener';
export { observeApp as ɵobserveApp, provideMonitor as ɵprovideMonitor } from './provide-monitor';
export { outboxEventOf as ɵoutboxEventOf } from './outbox-event';
export {
  textWithoutSecrets as ɵtextWithoutSecrets,
  withoutSecrets as ɵwithoutSecrets,
} from './without-secrets';

// Public through the entry point that exports them again.
export type { AttemptEvent, HoldEvent, ObservedEvent, OutboxEvent } from './events';
