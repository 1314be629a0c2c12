export { ɵBEFORE_SEND, ɵfeedbackOf as ɵjudge } from 'ngx-xqueue/private/http';
