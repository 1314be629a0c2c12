export { withTracing } from '../angular/monitoring/tracing/with-tracing';
