/** The panel's layout. Its colors are the theme's, which the button's styles define. */
export const PANEL_STYLES = `
.panel {
  position: fixed; inset: auto 0 0; z-index: 2147483647;
  display: grid; grid-template: auto minmax(0, 1fr) / 180px minmax(0, 1fr);
  border-top: 1px solid var(--line); background: var(--surface);
  box-shadow: 0 -4px 16px #0002;
}
.room { position: absolute; left: 0; width: 1px; }
.resize { position: absolute; inset: -4px 0 auto; height: 8px; cursor: ns-resize; touch-action: none; }
.resize:hover, .resize:focus-visible { background: var(--accent); }
.title {
  grid-column: 1 / -1; display: flex; gap: 6px; align-items: center;
  padding: 5px 12px; border-bottom: 1px solid var(--line); background: var(--sunken);
}
.title span { flex: 1; color: var(--muted); }
.title button { flex: none; }
.title .busiest { flex: 0 1 auto; overflow: hidden; border-color: var(--retried); font-weight: 600; text-overflow: ellipsis; white-space: nowrap; }
button[aria-disabled] { opacity: 0.5; cursor: default; }
h2, h3, p, ul { margin: 0; padding: 0; }
h2 { font-size: 16px; overflow-wrap: anywhere; }
h3 { margin: 2px 0 4px; font-size: 13px; }

.sidebar { overflow: auto; padding: 6px; border-right: 1px solid var(--line); background: var(--sunken); }
.sidebar button { display: block; width: 100%; padding: 5px 8px; border-color: transparent; background: none; text-align: left; }
.sidebar button:hover { border-color: var(--line); }
.sidebar button[aria-selected='true'] { background: var(--selected); }
.sidebar b, .sidebar span { display: block; overflow-wrap: anywhere; }
.sidebar b { color: var(--text); }
.sidebar b::before, .legend li::before {
  content: ''; display: inline-block; width: 8px; height: 8px; margin-right: 7px;
  border-radius: 4px; background: var(--tone, var(--line));
}
.sidebar span { padding-left: 15px; color: var(--muted); font-size: 12px; }
.sidebar [data-busy] { box-shadow: inset 3px 0 var(--retried); }
.sidebar [data-busy] span { color: var(--text); font-weight: 600; }

.content { contain: strict; overflow: auto; overflow-anchor: none; scrollbar-gutter: stable; padding: 10px 14px; }
.view { display: grid; grid-template-columns: minmax(0, 1fr); gap: 8px; }
.bar { display: flex; flex-wrap: wrap; gap: 4px 10px; align-items: center; min-height: 26px; }
.bar .note { flex: 1 1 12ch; }
.note, .totals { color: var(--muted); }
.note:empty { display: none; }
.bar .note:empty { display: block; }
.summary { padding: 5px 10px; border-left: 3px solid var(--tone, var(--line)); background: var(--sunken); }
.columns { display: grid; grid-template-columns: minmax(0, 4fr) minmax(0, 3fr); gap: 8px 16px; align-items: start; }
input {
  width: 170px; padding: 2px 8px; border: 1px solid var(--line); border-radius: 6px;
  background: var(--surface); color: inherit; font: inherit;
}
input::placeholder { color: var(--muted); }
canvas { display: block; width: 100%; height: 104px; }
.legend { margin: 2px 0 8px; display: flex; flex-wrap: wrap; gap: 0 12px; list-style: none; color: var(--muted); font-size: 12px; }
.legend li::before { margin-right: 4px; border-radius: 2px; }
.facts { margin-bottom: 8px; list-style: none; }
.facts li { margin-bottom: 4px; padding: 3px 10px; border-left: 3px solid var(--tone, var(--line)); background: var(--sunken); overflow-wrap: anywhere; }

.table { margin-bottom: 8px; }
table { width: 100%; border-collapse: collapse; font: inherit; color: inherit; }
th { color: var(--muted); font-size: 12px; font-weight: 400; text-align: left; white-space: nowrap; }
th, td { padding: 2px 8px 2px 0; border-bottom: 1px solid var(--line); }
td { overflow-wrap: break-word; }
td.label { min-width: 130px; overflow-wrap: anywhere; font: 12px ui-monospace, monospace; }
.number { width: 1%; text-align: right; white-space: nowrap; }
.number:not(:first-child) { min-width: 56px; }
.action { width: 1%; padding-right: 0; vertical-align: top; white-space: nowrap; }
.action button { min-width: 68px; margin-left: 4px; padding: 0 8px; font-size: 12px; }
td[data-tone] { color: var(--tone); }

[data-tone='waiting'] { --tone: var(--waiting); }
[data-tone='running'] { --tone: var(--running); }
[data-tone='done'] { --tone: var(--done); }
[data-tone='retried'] { --tone: var(--retried); }
[data-tone='refused'] { --tone: var(--refused); }
[data-tone='failed'] { --tone: var(--failed); }
[data-tone='canceled'] { --tone: var(--canceled); }

@media (max-width: 1240px) {
  .columns { grid-template-columns: minmax(0, 1fr); gap: 0; }
  .columns > :last-child { display: contents; }
  .server { order: -1; }
}
@media (max-width: 860px) {
  .panel { grid-template: auto auto minmax(0, 1fr) / minmax(0, 1fr); }
  .sidebar { display: flex; border-right: 0; border-bottom: 1px solid var(--line); }
  .sidebar button { flex: none; width: auto; max-width: 70vw; }
}
@media (max-width: 640px) {
  .title span { overflow: hidden; flex: 1 1 0; visibility: hidden; }
  .title b { white-space: nowrap; }
  thead { display: none; }
  table, tbody { display: block; }
  tr { display: flex; flex-wrap: wrap; gap: 0 12px; padding: 3px 0; border-bottom: 1px solid var(--line); }
  td, td.number:nth-child(n) { width: auto; min-width: 0; max-width: 100%; padding: 0; border: 0; overflow-wrap: anywhere; }
  td:empty { display: none; }
  td:not(.label, .action, [data-title='State'], [data-title='Outcome'])::before { content: attr(data-title) ' '; color: var(--muted); }
  td.label { order: -3; flex: 1 1 0; align-self: center; min-width: 0; }
  td.action { width: auto; order: -2; align-self: start; }
  tr::before { content: ''; order: -1; width: 100%; }
}
`;
