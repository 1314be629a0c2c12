// Shared with the library's other entry points. Not public: these may change in any release.
export { BEFORE_SEND as ɵBEFORE_SEND } from './context';
export { judge as ɵjudge } from './verdict';
