import type { WatchedOutbox, WatchedOutboxEntry } from '../../../angular/monitoring/queue-watcher';
import { textWithoutSecrets, withoutSecrets } from '../../../angular/monitoring/without-secrets';
import { button, element, setAttribute, setText } from '../dom/element';
import { Table } from '../dom/table';
import { formatCount, formatDuration, formatTime, joinParts } from '../format';
import type { Statement, Tab, View } from './view';

type Entry = WatchedOutboxEntry;

/** An entry, and its place in its lane, from 1. */
interface Row {
  readonly entry: Entry;
  readonly place: number;
}

const STATES: Record<Entry['state'], Statement> = {
  waiting: { text: 'Waiting' },
  sending: { text: 'Sending', tone: 'running' },
  unauthorized: { text: 'Waiting for a sign-in, then resume()', tone: 'retried' },
  parked: { text: 'Parked until retry() or discard()', tone: 'refused' },
  conflict: { text: 'In conflict: someone else has changed the record', tone: 'refused' },
  unconfirmed: { text: 'Unconfirmed: the server may have applied it', tone: 'refused' },
  unreadable: { text: 'Unreadable by this version', tone: 'refused' },
};

const BEHIND: Statement = { text: 'Waiting for an earlier entry of its lane' };

/** Why a retry would do nothing. */
const NO_RETRY: Partial<Record<Entry['state'], string>> = {
  sending: 'It is being sent',
  conflict: 'It would meet the same conflict. Resolve that in the app',
  unconfirmed: 'It might be applied twice. Decide that in the app',
  unreadable: 'This version cannot read it',
};

/** The tab of the outbox's undelivered entries. */
export function outboxTab(outbox: WatchedOutbox): Tab {
  const entries = outbox.entries();
  const status = joinParts(
    `${formatCount(entries.length, 'entry', 'entries')} undelivered`,
    describeConflicts(entries),
  );
  return {
    key: outbox,
    title: 'Outbox',
    status: entries.length ? status : 'Empty',
    tone: summarize(outbox).tone,
    backlog: entries.length,
    createView: () => outboxView(outbox),
  };
}

function outboxView(outbox: WatchedOutbox): View {
  const summary = element('p', { class: 'summary' });
  const result = element('p', { class: 'note', role: 'status' });
  const act = (row: Row, done: string, action: Promise<boolean>): void => {
    const tell = (text: string): void => setText(result, `${subjectOf(row)} ${text}.`);
    action.then(
      (wasThere) => tell(wasThere ? done : 'was gone already'),
      () => tell('could not be changed'),
    );
  };
  const table = new Table<Row>({
    name: 'Outbox entries',
    keyOf: ({ entry }) => entry.id,
    columns: [
      { title: 'Request', kind: 'label', text: labelOf },
      { title: 'Lane', text: ({ entry }) => textWithoutSecrets(entry.lane) ?? '' },
      { title: 'Place', kind: 'number', text: ({ place }) => `${place}` },
      {
        title: 'State',
        text: (row) => stateOf(row).text,
        tone: (row) => stateOf(row).tone,
        whenGone: 'Gone',
      },
      { title: 'Last answer', text: lastAnswerOf },
      { title: 'Made', kind: 'number', text: madeOf },
    ],
    actions: [
      {
        title: 'Retry',
        subject: subjectOf,
        obstacle: (row) => (stateOf(row) === BEHIND ? BEHIND.text : NO_RETRY[row.entry.state]),
        run: (row) => act(row, 'is tried again', outbox.retry(row.entry.id)),
      },
      {
        title: 'Discard',
        confirmation: 'For good?',
        subject: subjectOf,
        run: (row) => act(row, 'was discarded', outbox.discard(row.entry.id)),
      },
    ],
  });
  const resume = button('Resume', () => outbox.resume());
  const heading = element('div', { class: 'bar' }, element('h2', {}, 'Outbox'), result, resume);
  return {
    element: element('div', { class: 'view' }, heading, summary, table.element),
    refresh: () => {
      const { text, tone } = summarize(outbox);
      setText(summary, text);
      setAttribute(summary, 'data-tone', tone);
      table.update(rowsOf(outbox.entries()));
    },
  };
}

function rowsOf(entries: readonly Entry[]): Row[] {
  const lengths = new Map<string | undefined, number>();
  return entries.map((entry) => {
    const place = (lengths.get(entry.lane) ?? 0) + 1;
    lengths.set(entry.lane, place);
    return { entry, place };
  });
}

function summarize(outbox: WatchedOutbox): Statement {
  const entries = outbox.entries();
  if (outbox.error()) return { text: 'The stored entries cannot be read.', tone: 'refused' };
  if (!entries.length) return { text: 'Nothing waits to be delivered.' };
  const stuck = entries.filter(({ state }) => state !== 'waiting' && state !== 'sending');
  const lanes = new Set(stuck.map(({ lane }) => lane)).size;
  const text = joinParts(
    `${formatCount(entries.length, 'entry', 'entries')} undelivered`,
    lanes > 0 && `${formatCount(lanes, 'lane')} stopped`,
    describeConflicts(entries),
    !navigator.onLine && 'the browser is offline',
  );
  return { text, tone: lanes ? 'refused' : 'running' };
}

function describeConflicts(entries: readonly Entry[]): string | false {
  const { length } = entries.filter(({ state }) => state === 'conflict');
  return length > 0 && `${length} in conflict`;
}

function stateOf({ entry, place }: Row): Statement {
  return entry.state === 'waiting' && place > 1 ? BEHIND : STATES[entry.state];
}

function labelOf({ entry: { id, method, url } }: Row): string {
  return url === undefined ? id : `${method} ${withoutSecrets(url)}`;
}

/** The entries of a lane often have one address. */
function subjectOf(row: Row): string {
  const { createdAt } = row.entry;
  return labelOf(row) + (createdAt === undefined ? '' : ` of ${formatTime(createdAt)}`);
}

/** Only the status: the failure's message may quote the URL with its query. */
function lastAnswerOf({ entry: { error } }: Row): string {
  if (!error) return '';
  return error.status ? `${error.status}` : 'None came';
}

function madeOf({ entry: { createdAt } }: Row): string {
  if (createdAt === undefined) return '';
  return `${formatTime(createdAt)}, ${formatDuration(Date.now() - createdAt)} ago`;
}
