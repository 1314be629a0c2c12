import { readFileSync } from 'node:fs';
import { root } from '../../scripts/run.mjs';

/** A file of `test/fixtures`, as if a page of `origin` had stored it. */
export function readFixture(name, origin = 'https://app.test') {
  const text = readFileSync(`${root}test/fixtures/${name}.json`, 'utf8');
  return JSON.parse(text.replaceAll('https://app.test', origin));
}

/** The fixtures of shared limit state. */
export const LIMIT_FIXTURES = ['limits-1-early', 'limits-1'];

/** A stored state of a limit fixture, as if it had been written just now. */
export const madeNow = (state, { writtenAt }) => ({
  ...state,
  offset: state.offset + writtenAt - Date.now(),
});

/** What `countStarts` has to give for a limit fixture. */
export const startsLeft = ({ queues }) =>
  Object.fromEntries(Object.entries(queues).map(([name, { left }]) => [name, left]));
