import { describeServer as knowledgeOf } from '../../../throttle/feedback/describe-server';
import type { QueueRecord } from '../../recorder/queue-record';
import { button, element, setAttribute, setText } from '../dom/element';
import { KeyedChildren } from '../dom/keyed-children';
import { MAX_ROWS } from '../dom/table';
import { formatNumber, joinParts } from '../format';
import { describeServer } from './describe-server';
import { describeLimits, summarizeQueue } from './describe-waits';
import { QueueTimeline } from './queue-timeline';
import { nameOf, sourceOf } from './task-names';
import { liveTable, outcomeTable } from './task-tables';
import type { Statement, Tab, View } from './view';

/** So many running tasks fill the timeline. */
const MOST_DRAWN = 200;

/** The tab of one queue or partition. */
export function queueTab(record: QueueRecord): Tab {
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
    backlog: size,
    createView: () => queueView(record),
  };
}

function queueView(record: QueueRecord): View {
  const { queue, port } = record;
  const limits = element('p', { class: 'note' });
  const totals = element('span', { class: 'totals' });
  const pause = button('', ({ detail: clicks }) => {
    // The second click of a double click would undo the first.
    if (clicks > 1) return;
    if (queue.isPaused) queue.start();
    else queue.pause();
  });
  const filter = element('input', {
    type: 'search',
    placeholder: 'Filter',
    'aria-label': 'Filter tasks by label',
  });
  filter.addEventListener('keydown', (event) => {
    if (event.key !== 'Escape' || !filter.value) return;
    // The next one closes the panel.
    event.stopPropagation();
    filter.value = '';
    refresh();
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
  const server = element('div', { class: 'server' }, heading('Server'), factList);

  const refresh = (): void => {
    const running = port.runningJobs().map((job) => ({ job }));
    const waiting = port.forecast();
    const wanted = filter.value.trim().toLowerCase();
    const matches = (label: string): boolean => label.toLowerCase().includes(wanted);
    const statements = describeServer(record, knowledgeOf(port));
    const listed = [...running, ...waiting].filter(
      ({ job }) => !wanted || matches(nameOf(sourceOf(job))),
    );

    setText(limits, describeLimits(record));
    setText(totals, describeTotals(record));
    setText(pause, queue.isPaused ? 'Resume' : 'Pause');
    show(summary, summarizeQueue(record, waiting));
    server.hidden = !statements.length;
    facts.update([...statements.entries()]);
    outcomes.update(
      record.outcomes.filter(({ details }) => matches(nameOf(details.source))).reverse(),
      wanted ? 'None matches the filter.' : 'Nothing has ended yet.',
    );
    const drawn = [...running.slice(0, MOST_DRAWN), ...waiting.slice(0, MAX_ROWS)];
    timeline.draw(drawn.map(({ job }) => sourceOf(job)));
    tasks.update(listed, wanted ? 'None matches the filter.' : 'Nothing runs or waits.');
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

function describeTotals({ port, refusalCount }: QueueRecord): string {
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
