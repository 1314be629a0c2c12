import { provideEnvironmentInitializer } from '@angular/core';
import type { XQueueFeature } from '../../providers/x-queue-feature';
import { observeApp, provideMonitor } from '../provide-monitor';
import { WaitSpans } from './wait-spans';

/**
 * A feature of `provideXQueue` for apps that use OpenTelemetry. It makes a span for each wait, under
 * the span that was active at the call. It runs each attempt in that context too, so the spans of the
 * app's own HTTP instrumentation join the same trace. Give it once, to the root `provideXQueue`.
 *
 * It needs `@opentelemetry/api`, and records nothing until the app has registered a tracer provider.
 *
 * @example
 * const providers = [provideXQueue(withTracing())];
 */
export function withTracing(): XQueueFeature {
  return {
    ɵproviders: [
      provideMonitor(),
      provideEnvironmentInitializer(() => observeApp(new WaitSpans())),
    ],
  };
}
