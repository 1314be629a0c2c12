export {
  ɵcreateHeaderReader as createHeaderReader,
  type ɵHeaderReader as HeaderReader,
} from 'ngx-xqueue/answers/private';
