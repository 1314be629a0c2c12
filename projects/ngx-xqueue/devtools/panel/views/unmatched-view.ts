import type { Recorder, UnmatchedRequest } from '../../recorder/recorder';
import { element } from '../dom/element';
import { Table } from '../dom/table';
import { formatCount, formatNumber, formatTime } from '../format';
import type { Tab, View } from './view';

const EXPLANATION =
  'These requests matched no route of withHttpRoutes, so they were sent at once, past every queue.';

/** The tab of the requests that the interceptor let through. */
export function unmatchedTab(recorder: Recorder): Tab {
  const count = recorder.unmatchedCount;
  return {
    key: recorder,
    title: 'No route',
    status: count ? `${formatCount(count, 'request')} not queued` : 'None',
    tone: count ? 'retried' : undefined,
    createView: () => unmatchedView(recorder),
  };
}

function unmatchedView(recorder: Recorder): View {
  const summary = element('p', { class: 'summary', 'data-tone': 'retried' }, EXPLANATION);
  const table = new Table<UnmatchedRequest>({
    name: 'Requests without a route',
    keyOf: ({ label }) => label,
    columns: [
      { title: 'Last sent', kind: 'number', text: ({ lastAt }) => formatTime(lastAt) },
      { title: 'Times', kind: 'number', text: ({ count }) => formatNumber(count) },
      { title: 'Request', kind: 'label', text: ({ label }) => label },
    ],
  });
  const heading = element('div', { class: 'bar' }, element('h2', {}, 'No route'));
  return {
    element: element('div', { class: 'view' }, heading, summary, table.element),
    refresh: () => {
      summary.hidden = !recorder.unmatchedCount;
      const newestFirst = [...recorder.unmatched.values()].reverse();
      table.update(newestFirst, 'Each request that xQueueInterceptor has seen matched a route.');
    },
  };
}
