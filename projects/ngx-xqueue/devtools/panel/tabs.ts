import type { QueueRecord } from '../recorder/queue-record';
import type { Recorder } from '../recorder/recorder';
import { element } from './dom/element';
import { formatNumber } from './format';
import { outboxTab } from './views/outbox-view';
import { queueTab } from './views/queue-view';
import { submissionsTab } from './views/submissions-view';
import { unmatchedTab } from './views/unmatched-view';
import type { Tab } from './views/view';

/** A route with `partition` can make thousands of queues. */
const MAX_QUEUE_TABS = 200;

/** The sidebar's entries: the queues, the submissions, the outbox and the requests without a route. Never empty. */
export function listTabs(recorder: Recorder, chosenKey: unknown): Tab[] {
  const queues = recorder.liveQueues();
  const tabs = mostRelevant(queues, chosenKey).map(queueTab);
  if (!queues.length) {
    const text =
      'A queue appears here when the app first injects it, or sends a request through it.';
    tabs.push(noteTab('No queues yet', text));
  } else if (queues.length > MAX_QUEUE_TABS) {
    const text = `${formatNumber(MAX_QUEUE_TABS)} of ${formatNumber(queues.length)} queues are listed. Those with tasks are chosen first.`;
    tabs.push(noteTab('More queues', text));
  }
  if (recorder.submissions) tabs.push(submissionsTab(recorder.submissions));
  if (recorder.outbox) tabs.push(outboxTab(recorder.outbox));
  tabs.push(unmatchedTab(recorder));
  return tabs;
}

/** The chosen queue, then busy ones, then idle ones, as far as they fit. They keep their order. */
function mostRelevant(queues: readonly QueueRecord[], chosenKey: unknown): readonly QueueRecord[] {
  if (queues.length <= MAX_QUEUE_TABS) return queues;
  const chosen = queues.filter((queue) => queue === chosenKey);
  const busy = queues.filter(({ port }) => port.state.size + port.state.pending > 0);
  const ranked = [...new Set([...chosen, ...busy, ...queues])];
  const kept = new Set(ranked.slice(0, MAX_QUEUE_TABS));
  return queues.filter((queue) => kept.has(queue));
}

function noteTab(title: string, text: string): Tab {
  const paragraph = element('p', { class: 'summary' }, text);
  return {
    key: title,
    title,
    status: '',
    tone: undefined,
    createView: () => ({ element: paragraph, refresh: () => (paragraph.textContent = text) }),
  };
}
