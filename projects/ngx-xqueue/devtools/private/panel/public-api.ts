// The devtools' panel, which loads when it is first opened. Not public.
export { createPanel as ɵcreatePanel } from './create-panel';
