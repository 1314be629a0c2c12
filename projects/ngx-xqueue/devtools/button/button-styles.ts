/**
 * The theme and the button. `all: initial !important` on the host beats every rule of the app and
 * stops inheritance. Sizes are in pixels, since `rem` follows the app's root font.
 */
export const BUTTON_STYLES = `
:host { all: initial !important; }
@media print { :host { display: none !important; } }
* { box-sizing: border-box; }
[hidden] { display: none !important; }
.theme {
  color-scheme: light;
  --surface: #fff; --sunken: #f4f6f9; --selected: #e3ebfd; --line: #d3d9e2;
  --text: #18202b; --muted: #556070; --accent: #1d4ed8;
  --waiting: #d5dce7; --running: #1d5bd8; --done: #147338; --retried: #a35f00;
  --refused: #c01b1b; --failed: #9d2aad; --canceled: #667183;
  direction: ltr;
  color: var(--text);
  font: 13px/1.45 system-ui, sans-serif;
  font-variant-numeric: tabular-nums;
}
@media (prefers-color-scheme: dark) {
  .theme {
    color-scheme: dark;
    --surface: #161d27; --sunken: #10151c; --selected: #22334f; --line: #344052;
    --text: #e7ecf3; --muted: #a4b0c0; --accent: #8ab4ff;
    --waiting: #36435a; --running: #6fb0fb; --done: #4ade80; --retried: #fbbf24;
    --refused: #ff8585; --failed: #e29bf5; --canceled: #97a2b2;
  }
}
button {
  padding: 2px 10px; min-height: 24px;
  border: 1px solid var(--line); border-radius: 6px;
  background: var(--surface); color: inherit; font: inherit; cursor: pointer;
}
button:hover { border-color: var(--accent); }
:focus-visible { outline: 2px solid var(--accent); outline-offset: -1px; }
.open {
  position: fixed; z-index: 2147483646;
  padding: 7px 14px; border-radius: 18px; font-weight: 600;
  box-shadow: 0 2px 10px #0003;
}
.open::before {
  content: ''; display: inline-block; width: 14px; height: 11px; margin-right: 7px;
  background:
    linear-gradient(var(--done) 0 0) 0 0 / 8px 3px no-repeat,
    linear-gradient(var(--running) 0 0) 3px 4px / 8px 3px no-repeat,
    linear-gradient(var(--canceled) 0 0) 6px 8px / 8px 3px no-repeat;
}
/* A narrow page has no margin for the button, so its end can be scrolled clear of it. */
@media (max-width: 640px) {
  .theme:has(.open[data-position^='bottom']:not([hidden])) { height: 56px; }
}
.open[data-position^='top'] { top: 12px; }
.open[data-position^='bottom'] { bottom: 12px; }
.open[data-position$='left'] { left: 12px; }
.open[data-position$='right'] { right: 12px; }
`;
