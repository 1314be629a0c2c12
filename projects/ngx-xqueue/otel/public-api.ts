export { withTracing } from './with-tracing';
