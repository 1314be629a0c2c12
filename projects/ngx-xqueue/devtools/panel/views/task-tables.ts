import type { Forecast } from '../../../queue/port/queue-port';
import { CancelError } from '../../../util/errors';
import { markExpected } from '../../../util/reporting';
import type { Outcome, QueueRecord } from '../../recorder/queue-record';
import { Table } from '../dom/table';
import { formatDuration, formatNumber, formatTime, joinParts } from '../format';
import { describeOutcome, toneOf } from './describe-server';
import { describeStart, describeWait } from './describe-waits';
import { nameOf, sourceOf } from './task-names';

/** A running job, or a waiting one with its forecast. */
export type LiveTask = Pick<Forecast, 'job'> & Partial<Forecast>;

/** The running tasks and then the waiting ones, each with a button that cancels it. */
export function liveTable({ port }: QueueRecord): Table<LiveTask> {
  const labelOf = ({ job }: LiveTask): string => nameOf(sourceOf(job));
  const ageOf = ({ job }: LiveTask): string => {
    const { startedAt, waitingSince } = sourceOf(job);
    return formatDuration(port.clock.now() - (startedAt ?? waitingSince));
  };
  const startOf = (task: LiveTask): string =>
    task.waitingFor ? describeStart(task, port.clock.now()) : '';
  const cancel = ({ job }: LiveTask): void =>
    port.cancel([job], markExpected(new CancelError('ngx-xqueue: canceled in the devtools')));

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
        whenGone: 'Ended',
      },
      { title: 'So far', kind: 'number', text: ageOf },
      { title: 'Starts in', kind: 'number', text: startOf },
    ],
    actions: [{ title: 'Cancel', subject: labelOf, run: cancel }],
  });
}

/** How the most recent attempts ended. */
export function outcomeTable(): Table<Outcome> {
  const timeOf = (time: number | undefined): string =>
    time === undefined ? '' : formatDuration(time);
  return new Table<Outcome>({
    name: 'Recent outcomes',
    columns: [
      { title: 'Time', kind: 'number', text: ({ event }) => formatTime(event.at) },
      { title: 'Task', kind: 'label', text: ({ details }) => nameOf(details.source) },
      { title: 'Outcome', text: describeOutcome, tone: toneOf },
      { title: 'Waited', kind: 'number', text: ({ event }) => timeOf(event.waited || undefined) },
      { title: 'Took', kind: 'number', text: ({ event }) => timeOf(event.duration) },
    ],
  });
}

function stateOf({ job, waitingFor }: LiveTask): string {
  const { attempt, role } = sourceOf(job);
  const { priority } = job;
  return joinParts(
    waitingFor ? describeWait(job, waitingFor) : 'Running',
    attempt > 1 && `try ${attempt}`,
    role,
    priority !== 0 && `priority ${formatNumber(priority)}`,
  );
}
