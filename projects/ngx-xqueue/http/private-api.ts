// Shared with the library's other entry points. Not public: these may change in any release.
export { BEFORE_SEND as ɵBEFORE_SEND } from './context';
export { headerReader as ɵheaderReader } from './header-values';
export { readRetryAfter as ɵreadRetryAfter } from './retry-after';
