// Shared by the interceptors and the outbox. Not public: these may change in any release.
// `autoThrottle` loads this entry point lazily, which keeps every export. So it repeats none of `light`.
export { admit as ɵadmit } from './admit';
export { AutoEngine as ɵAutoEngine } from './auto-engine';
export { feedbackOf as ɵfeedbackOf } from './feedback-of';
export { ON_FEEDBACK as ɵON_FEEDBACK } from './on-feedback';
