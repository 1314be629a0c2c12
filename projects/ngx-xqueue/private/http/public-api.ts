// Shared by the interceptors and the outbox. Not public: these may change in any release.
export * from 'ngx-xqueue/private/http/light';
export { admit as ɵadmit } from './admit';
export { BEFORE_SEND as ɵBEFORE_SEND, ON_FEEDBACK as ɵON_FEEDBACK } from './attempt-hooks';
export { feedbackOf as ɵfeedbackOf } from './feedback-of';
export { responseBehind as ɵresponseBehind } from './response-behind';
