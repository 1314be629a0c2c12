export type { DevtoolsOptions } from 'ngx-xqueue/devtools/private';
export { withDevtools } from './with-devtools';
