export type { DevtoolsOptions } from 'ngx-xqueue/private/devtools';
export { withDevtools } from './with-devtools';
