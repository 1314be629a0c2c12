import type { ɵWatchedOutbox, ɵWatchedOutboxEntry } from 'ngx-xqueue/angular/private';
import { type ɵSpanState, ɵwithoutSecrets } from 'ngx-xqueue/devtools/private';
import { button, element, setAttribute, setText } from '../dom/element';
import { Table } from '../dom/table';
import { formatCount, formatDuration, joinParts } from '../format';
import type { Statement, Tab, View } from './view';

type Entry = ɵWatchedOutboxEntry;

const STATES: Record<Entry['state'], Statement> = {
  waiting: { text: 'Waiting' },
  sending: { text: 'Sending', tone: 'running' },
  unauthorized: { text: 'Waiting for a sign-in, then resume()', tone: 'retried' },
  parked: { text: 'Parked until retry() or discard()', tone: 'refused' },
  conflict: { text: 'In conflict', tone: 'refused' },
  unreadable: { text: 'Unreadable by this version', tone: 'refused' },
};

/** The tab of the outbox's undelivered entries. */
export function outboxTab(outbox: ɵWatchedOutbox): Tab {
  const { length } = outbox.entries();
  return {
    key: outbox,
    title: 'Outbox',
    status: length ? `${formatCount(length, 'entry', 'entries')} undelivered` : 'Empty',
    tone: summarize(outbox).tone,
    createView: () => outboxView(outbox),
  };
}

function outboxView(outbox: ɵWatchedOutbox): View {
  const summary = element('p', { class: 'summary' });
  const firstOfLane = new Map<string | undefined, Entry>();
  const stateOf = (entry: Entry): Statement =>
    entry.state === 'waiting' && firstOfLane.get(entry.lane) !== entry
      ? { text: 'Waiting for an earlier entry of its lane' }
      : STATES[entry.state];
  const table = new Table<Entry>({
    name: 'Outbox entries',
    keyOf: ({ id }) => id,
    columns: [
      { title: 'Request', kind: 'label', text: labelOf },
      { title: 'Lane', text: ({ lane = '' }) => lane },
      { title: 'State', text: (entry) => stateOf(entry).text, tone: toneOf },
      { title: 'Last answer', text: lastAnswerOf },
      { title: 'Age', kind: 'number', text: ageOf },
    ],
    action: { title: 'Retry', subject: labelOf, run: ({ id }) => void outbox.retry(id) },
  });
  const heading = element(
    'div',
    { class: 'bar' },
    element('h2', {}, 'Outbox'),
    element('p', { class: 'note' }),
    button('Resume', () => outbox.resume()),
  );
  return {
    element: element('div', { class: 'view' }, heading, summary, table.element),
    refresh: () => {
      const { text, tone } = summarize(outbox);
      setText(summary, text);
      setAttribute(summary, 'data-tone', tone);
      firstOfLane.clear();
      for (const entry of outbox.entries()) {
        if (!firstOfLane.has(entry.lane)) firstOfLane.set(entry.lane, entry);
      }
      table.update(outbox.entries());
    },
  };
}

function summarize(outbox: ɵWatchedOutbox): Statement {
  const entries = outbox.entries();
  if (outbox.error()) return { text: 'The stored entries cannot be read.', tone: 'refused' };
  if (!entries.length) return { text: 'Nothing waits to be delivered.' };
  const stuck = entries.filter(({ state }) => state !== 'waiting' && state !== 'sending').length;
  const text = joinParts(
    `${formatCount(entries.length, 'entry', 'entries')} undelivered`,
    stuck > 0 && `${formatCount(stuck, 'lane')} stopped`,
    !navigator.onLine && 'the browser is offline',
  );
  return { text, tone: stuck ? 'refused' : 'running' };
}

function labelOf({ id, method, url }: Entry): string {
  return url === undefined ? id : `${method} ${ɵwithoutSecrets(url)}`;
}

function toneOf({ state }: Entry): ɵSpanState | undefined {
  return STATES[state].tone;
}

/** Only the status: the failure's message may quote the URL with its query. */
function lastAnswerOf({ error }: Entry): string {
  if (!error) return '';
  return error.status ? `${error.status}` : 'None came';
}

function ageOf({ createdAt }: Entry): string {
  return createdAt === undefined ? '' : formatDuration(Date.now() - createdAt);
}
