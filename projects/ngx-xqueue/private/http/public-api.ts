// Shared by the interceptor and the outbox. Not public: these may change in any release.
export { BEFORE_SEND as ɵBEFORE_SEND, ON_FEEDBACK as ɵON_FEEDBACK } from './attempt-hooks';
export { feedbackOf as ɵfeedbackOf } from './feedback-of';
export { responseBehind as ɵresponseBehind } from './response-behind';
