import { provideEnvironmentInitializer } from '@angular/core';
import type { XQueueFeature } from 'ngx-xqueue';
import { ɵobserveApp, ɵprovideMonitor } from 'ngx-xqueue/angular/private';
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
      ɵprovideMonitor(),
      provideEnvironmentInitializer(() => ɵobserveApp(new WaitSpans())),
    ],
  };
}
