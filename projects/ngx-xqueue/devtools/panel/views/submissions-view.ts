import type { AttemptSource } from '../../../angular/monitoring/observer';
import type { SubmissionsRecord } from '../../recorder/queue-record';
import { element } from '../dom/element';
import { Table } from '../dom/table';
import { formatNumber, joinParts } from '../format';
import { nameOf } from './task-names';
import { outcomeTable } from './task-tables';
import type { Tab, View } from './view';

/** The tab of the values of all submissions. */
export function submissionsTab(record: SubmissionsRecord): Tab {
  const running = [...record.open].filter(isRunning).length;
  const waiting = record.open.size - running;
  const status = joinParts(
    running > 0 && `${formatNumber(running)} running`,
    waiting > 0 && `${formatNumber(waiting)} waiting`,
  );
  return {
    key: record,
    title: 'Submissions',
    status: status || 'Idle',
    tone: status ? 'running' : 'canceled',
    backlog: waiting,
    createView: () => submissionsView(record),
  };
}

function submissionsView(record: SubmissionsRecord): View {
  const outcomes = outcomeTable();
  const open = new Table<AttemptSource>({
    name: 'Running and waiting values',
    columns: [
      { title: 'Task', kind: 'label', text: nameOf },
      { title: 'Lane', text: ({ lane }) => lane ?? '' },
      {
        title: 'State',
        text: (save) =>
          joinParts(
            isRunning(save) ? 'Running' : 'Waiting',
            save.attempt > 1 && `try ${save.attempt}`,
          ),
        tone: (save) => (isRunning(save) ? 'running' : undefined),
      },
    ],
  });
  const column = (title: string, table: { element: HTMLElement }): HTMLElement =>
    element('div', {}, element('h3', {}, title), table.element);
  return {
    element: element(
      'div',
      { class: 'view' },
      element('div', { class: 'bar' }, element('h2', {}, 'Submissions')),
      element('div', { class: 'columns' }, column('Now', open), column('Recent', outcomes)),
    ),
    refresh: () => {
      open.update([...record.open], 'Nothing runs or waits.');
      outcomes.update(record.outcomes.reverse(), 'Nothing has ended yet.');
    },
  };
}

function isRunning({ startedAt }: AttemptSource): boolean {
  return startedAt !== undefined;
}
