import { context, propagation, trace } from '@opentelemetry/api';
import {
  InMemorySpanExporter,
  SimpleSpanProcessor,
  WebTracerProvider,
} from '@opentelemetry/sdk-trace-web';

/** Registers the real SDK. `stop` takes it away again. */
export function startTracing() {
  const exporter = new InMemorySpanExporter();
  new WebTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }).register();
  const tracer = trace.getTracer('spec');
  return {
    spans: () => exporter.getFinishedSpans(),
    /** Calls `act` under a new span, and gives that span's id. */
    under: (name, act) =>
      tracer.startActiveSpan(name, (span) => (act(), span.spanContext().spanId)),
    stop: () => [trace, context, propagation].forEach((api) => api.disable()),
  };
}

export const activeSpanId = () => trace.getActiveSpan()?.spanContext().spanId;
