// Runs in the browser: an app with the real OpenTelemetry SDK and its instrumentation of `fetch`.
import '@angular/compiler';
import { HttpClient, provideHttpClient, withFetch, withInterceptors } from '@angular/common/http';
import { createApplication } from '@angular/platform-browser';
import { trace } from '@opentelemetry/api';
import { registerInstrumentations } from '@opentelemetry/instrumentation';
import { FetchInstrumentation } from '@opentelemetry/instrumentation-fetch';
import {
  InMemorySpanExporter,
  SimpleSpanProcessor,
  WebTracerProvider,
} from '@opentelemetry/sdk-trace-web';
import { provideXQueue, withQueue } from 'ngx-xqueue';
import { autoThrottle } from 'ngx-xqueue/auto';
import { withTracing } from 'ngx-xqueue/otel';

const exporter = new InMemorySpanExporter();

/** Adds a button for each name, whose click gets `/api/items/<name>` under a span of that name. */
export async function start(names, queue) {
  new WebTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }).register();
  registerInstrumentations({ instrumentations: [new FetchInstrumentation()] });
  const { injector } = await createApplication({
    providers: [
      provideHttpClient(withFetch(), withInterceptors([autoThrottle()])),
      provideXQueue(withTracing(), ...(queue ? [withQueue('api', queue)] : [])),
    ],
  });
  for (const name of names) {
    const button = document.body.appendChild(document.createElement('button'));
    button.textContent = name;
    button.onclick = () =>
      trace.getTracer('app').startActiveSpan(name, (span) => {
        injector
          .get(HttpClient)
          .get(`/api/items/${name}`)
          .subscribe({ complete: () => span.end() });
      });
  }
}

export function spans() {
  return exporter.getFinishedSpans().map((span) => ({
    name: span.name,
    trace: span.spanContext().traceId,
    id: span.spanContext().spanId,
    parent: span.parentSpanContext?.spanId,
    start: span.startTime[0] * 1e3 + span.startTime[1] / 1e6,
    length: span.duration[0] * 1e3 + span.duration[1] / 1e6,
    attributes: span.attributes,
  }));
}
