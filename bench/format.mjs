export const whole = (number) => Math.round(number).toLocaleString('en');

export const ratio = (number) => `${number.toFixed(2)}x`;

export const table = (head, rows) =>
  [head, head.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');

/** One after the other, so that nothing competes for the processor. */
export async function each(items, run) {
  const results = [];
  for (const item of items) results.push(await run(item));
  return results;
}
