const BAR = 22;
const LEFT = 140;
const WIDTH = 480;

/** An SVG bar chart of rows of `{ title, times }`. Each row has a scale of its own. */
export function drawChart(rows) {
  const shapes = [];
  let y = 8;
  for (const { title, times } of rows) {
    const bars = Object.entries(times)
      .filter(([, time]) => time)
      .sort((a, b) => a[1] - b[1]);
    shapes.push(`<text x="12" y="${y + 18}" font-weight="bold">${title}</text>`);
    y += BAR + 6;
    for (const [name, time] of bars) {
      const width = Math.round((time / bars.at(-1)[1]) * WIDTH);
      shapes.push(
        `<text x="${LEFT - 8}" y="${y + 13}" text-anchor="end">${name}</text>`,
        `<rect x="${LEFT}" y="${y}" width="${width}" height="${BAR - 5}" fill="${name === 'ngx-xqueue' ? '#2563eb' : '#a8b0bd'}"/>`,
        `<text x="${LEFT + width + 6}" y="${y + 13}">${Math.round(time).toLocaleString('en')} ms</text>`,
      );
      y += BAR;
    }
    y += 6;
  }
  return `<svg xmlns="http://www.w3.org/2000/svg" width="710" height="${y + 6}" font-family="sans-serif" font-size="13" role="img">
<title>Time in Node; shorter is better</title>
<rect width="100%" height="100%" fill="#fff"/>
${shapes.join('\n')}
</svg>
`;
}
