import { CancelError } from 'ngx-xqueue/core';
import { type ɵForecast, ɵmarkExpected } from 'ngx-xqueue/private';
import type { ɵOutcome, ɵQueueRecord } from 'ngx-xqueue/devtools/private';
import { Table } from '../dom/table';
import { formatDuration, formatNumber, formatTime, joinParts } from '../format';
import { describeOutcome } from './describe-server';
import { describeStart, describeWait } from './describe-waits';

/** A running job, or a waiting one with its forecast. */
export type LiveTask = Pick<ɵForecast, 'job'> & Partial<ɵForecast>;

/** The running tasks and then the waiting ones, each with a button that cancels it. */
export function liveTable(record: ɵQueueRecord): Table<LiveTask> {
  const { port } = record;
  const labelOf = ({ job }: LiveTask): string => record.labelOf(job);
  const ageOf = ({ job }: LiveTask): string =>
    formatDuration(port.clock.now() - record.rowOf(job).lastSpan.from);
  const startOf = (task: LiveTask): string =>
    task.waitingFor ? describeStart(task, port.clock.now()) : '';
  const cancel = ({ job }: LiveTask): void =>
    port.cancel([job], ɵmarkExpected(new CancelError('ngx-xqueue: canceled in the devtools')));

  return new Table<LiveTask>({
    name: 'Running and waiting tasks',
    keyOf: ({ job }) => job,
    columns: [
      {
        title: '#',
        kind: 'number',
        text: ({ position }) => (position ? formatNumber(position) : ''),
      },
      { title: 'Task', kind: 'label', text: labelOf },
      {
        title: 'State',
        text: stateOf,
        tone: ({ job }) => (job.state === 'running' ? 'running' : undefined),
      },
      { title: 'So far', kind: 'number', text: ageOf },
      { title: 'Starts in', kind: 'number', text: startOf },
    ],
    action: { title: 'Cancel', subject: labelOf, run: cancel },
  });
}

/** How the most recent attempts ended. */
export function outcomeTable(): Table<ɵOutcome> {
  return new Table<ɵOutcome>({
    name: 'Recent outcomes',
    columns: [
      { title: 'Time', kind: 'number', text: ({ at }) => formatTime(at) },
      { title: 'Task', kind: 'label', text: ({ label }) => label },
      { title: 'Outcome', text: describeOutcome, tone: ({ state }) => state },
      {
        title: 'Took',
        kind: 'number',
        text: ({ duration }) => (duration === undefined ? '' : formatDuration(duration)),
      },
    ],
  });
}

function stateOf({ job, waitingFor }: LiveTask): string {
  const { priority, attempt } = job;
  const attemptNumber = (attempt?.attempt ?? 0) + (waitingFor ? 1 : 0);
  return joinParts(
    waitingFor ? describeWait(job, waitingFor) : 'Running',
    attemptNumber > 1 && `try ${attemptNumber}`,
    priority !== 0 && `priority ${priority}`,
  );
}
