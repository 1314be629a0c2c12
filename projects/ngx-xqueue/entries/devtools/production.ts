export type { DevtoolsOptions } from '../../devtools/provide-devtools';
export { withDevtools } from '../../devtools/with-production-devtools';
