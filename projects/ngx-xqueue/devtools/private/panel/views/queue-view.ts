import type { ɵQueueRecord } from 'ngx-xqueue/devtools/private';
import { ɵdescribeServer } from 'ngx-xqueue/throttle/private';
import { button, element, setAttribute, setText } from '../dom/element';
import { KeyedChildren } from '../dom/keyed-children';
import { MAX_ROWS } from '../dom/table';
import { formatNumber, joinParts } from '../format';
import { describeServer } from './describe-server';
import { describeLimits, summarizeQueue, withServerWaits } from './describe-waits';
import { QueueTimeline } from './queue-timeline';
import { liveTable, outcomeTable } from './task-tables';
import type { Statement, Tab, View } from './view';

/** The tab of one queue or partition. */
export function queueTab(record: ɵQueueRecord): Tab {
  const { size, pending, isPaused, counts } = record.port.state;
  const status = joinParts(
    isPaused && 'Paused',
    pending > 0 && `${formatNumber(pending)} running`,
    size > 0 && `${formatNumber(size)} waiting`,
  );
  const whenIdle = joinParts(
    'Idle',
    counts.completed > 0 && `${formatNumber(counts.completed)} done`,
  );
  const toneWhenActive = isPaused ? 'retried' : 'running';
  const toneWhenIdle = counts.added ? 'canceled' : undefined;
  return {
    key: record,
    title: record.name,
    status: status || whenIdle,
    tone: status ? toneWhenActive : toneWhenIdle,
    createView: () => queueView(record),
  };
}

function queueView(record: ɵQueueRecord): View {
  const { queue, port } = record;
  const limits = element('p', { class: 'note' });
  const totals = element('span', { class: 'totals' });
  const pause = button('', () => (queue.isPaused ? queue.start() : queue.pause()));
  const filter = element('input', {
    type: 'search',
    placeholder: 'Filter',
    'aria-label': 'Filter tasks by label',
  });
  const summary = element('p', { class: 'summary' });
  const timeline = new QueueTimeline(record);
  const [tasks, outcomes] = [liveTable(record), outcomeTable()];
  const factList = element('ul', { class: 'facts' });
  const facts = new KeyedChildren<[number, Statement]>(
    factList,
    ([index]) => index,
    () => {
      const item = element('li');
      return { element: item, update: ([, statement]) => show(item, statement) };
    },
  );
  const server = element('div', {}, heading('Server'), factList);

  const refresh = (): void => {
    const running = [...record.running].map((job) => ({ job }));
    const waiting = port.forecast();
    const wanted = filter.value.trim().toLowerCase();
    const matches = (label: string): boolean => label.toLowerCase().includes(wanted);
    const knowledge = ɵdescribeServer(port);
    const statements = describeServer(record, knowledge);
    const listed = [...running, ...waiting].filter(
      ({ job }) => !wanted || matches(record.labelOf(job)),
    );

    setText(limits, describeLimits(record));
    setText(totals, describeTotals(record));
    setText(pause, queue.isPaused ? 'Resume' : 'Pause');
    show(summary, summarizeQueue(record, withServerWaits(waiting, knowledge)));
    server.hidden = !statements.length;
    facts.update([...statements.entries()]);
    tasks.update(
      withServerWaits(listed, knowledge),
      wanted ? 'None matches the filter.' : 'Nothing runs or waits.',
    );
    outcomes.update(
      record.outcomes.filter(({ label }) => matches(label)).reverse(),
      wanted ? 'None matches the filter.' : 'Nothing has ended yet.',
    );
    const upcoming = waiting.slice(0, MAX_ROWS).filter(({ job }) => !job.attempt);
    timeline.draw(upcoming.map(({ job }) => record.rowOf(job)));
  };

  return {
    element: element(
      'div',
      { class: 'view' },
      element(
        'div',
        { class: 'bar' },
        element('h2', {}, record.name),
        limits,
        totals,
        filter,
        pause,
      ),
      summary,
      element(
        'div',
        { class: 'columns' },
        element('div', {}, timeline.element, heading('Now'), tasks.element),
        element('div', {}, server, heading('Recent'), outcomes.element),
      ),
    ),
    refresh,
  };
}

function describeTotals({ port, refusalCount }: ɵQueueRecord): string {
  const { completed, failed, canceled } = port.state.counts;
  const totals = Object.entries({ done: completed, refused: refusalCount, failed, canceled });
  return joinParts(...totals.map(([word, count]) => count > 0 && `${formatNumber(count)} ${word}`));
}

function heading(text: string): HTMLElement {
  return element('h3', {}, text);
}

function show(target: HTMLElement, { text, tone }: Statement): void {
  setText(target, text);
  setAttribute(target, 'data-tone', tone);
}
