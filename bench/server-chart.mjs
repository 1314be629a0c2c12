const ROW = 16;
const MARGIN = 12;
const LABELS = 96;
const PANEL = 400;
/** Within a panel: where each kind of bar begins, and how long its longest is. */
const REFUSALS = { x: 0, length: 90 };
const TIME = { x: 215, length: 120 };
const [OURS, OTHERS, FAILED, MUTED] = ['#2563eb', '#a8b0bd', '#b91c1c', '#57606a'];

const text = (x, y, content, attributes = '') =>
  `<text x="${x}" y="${y}" ${attributes}>${content}</text>`;

/** An SVG chart of the runs of servers.mjs, with a panel for each mode. All bars of a kind share one scale. */
export function drawServerChart(servers, modes, requests) {
  const runs = servers.flatMap(({ runsByMode }) => runsByMode.flat());
  const mostRefused = Math.max(1, ...runs.map(({ refused }) => refused));
  const mostSeconds = Math.max(...runs.map(({ seconds }) => seconds));
  const panelX = (mode) => LABELS + mode * PANEL;
  const lengthOfTime = (seconds) => Math.round((seconds / mostSeconds) * TIME.length);

  function drawRun({ client, failed, refused, seconds }, left, y) {
    const fill = ['autoThrottle', 'queuedFetch'].includes(client) ? OURS : OTHERS;
    const bar = (x, length, label) =>
      `<rect x="${x}" y="${y + 2}" width="${length}" height="${ROW - 4}" fill="${fill}"/>` +
      text(x + length + 4, y + 12, label);
    const failures = failed
      ? `, <tspan fill="${FAILED}" font-weight="bold">${failed} failed</tspan>`
      : '';
    return [
      bar(
        left + REFUSALS.x,
        Math.ceil((refused / mostRefused) * REFUSALS.length),
        refused + failures,
      ),
      bar(left + TIME.x, lengthOfTime(seconds), `${seconds.toFixed(1)} s`),
    ];
  }

  const shapes = modes.flatMap((title, mode) => [
    text(panelX(mode), 24, title, 'font-size="15" font-weight="bold"'),
    text(panelX(mode) + REFUSALS.x, 42, `Refusals for ${requests} requests`, `fill="${MUTED}"`),
    text(panelX(mode) + TIME.x, 42, 'Time; the line is the least', `fill="${MUTED}"`),
  ]);
  const width = panelX(modes.length);
  let y = 52;
  for (const { name, least, runsByMode } of servers) {
    shapes.push(
      `<path d="M${MARGIN} ${y}H${width - MARGIN}" stroke="#e1e4e8"/>`,
      text(MARGIN, y + 16, name, 'font-weight="bold"'),
    );
    y += ROW + 5;
    const height = runsByMode[0].length * ROW;
    runsByMode[0].forEach(({ client }, row) =>
      shapes.push(text(LABELS - 8, y + row * ROW + 12, client, 'text-anchor="end"')),
    );
    runsByMode.forEach((modeRuns, mode) => {
      shapes.push(...modeRuns.flatMap((run, row) => drawRun(run, panelX(mode), y + row * ROW)));
      shapes.push(
        `<path d="M${panelX(mode) + TIME.x + lengthOfTime(least)} ${y}v${height}" stroke="#000"/>`,
      );
    });
    y += height + 6;
  }
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${y + 4}" font-family="sans-serif" font-size="12" role="img">
<title>Refusals, failures and time against real limiters; shorter is better</title>
<rect width="100%" height="100%" fill="#fff"/>
${shapes.join('\n')}
</svg>
`;
}
