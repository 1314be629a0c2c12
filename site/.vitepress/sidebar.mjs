import { readdirSync, readFileSync } from 'node:fs';
import { root } from '../../scripts/run.mjs';

const pages = `${root}site/pages/`;

/** A page's entry, under the page's own title. */
function page(path) {
  const [, title] = readFileSync(`${pages}${path}.md`, 'utf8').match(/^# (.*)/m);
  return { text: title, link: `/${path}` };
}

const guides = (...names) => names.map((name) => page(`docs/${name}`));

const pagesIn = (folder) =>
  readdirSync(pages + folder)
    .map((name) => name.replace(/\.md$/, ''))
    .filter((name) => name !== 'index')
    .sort()
    .map((name) => page(`${folder}/${name}`));

/** In the order of the reader's tasks. A new guide is added here; the entry points' pages are found. */
export const sidebar = [
  {
    text: 'Get started',
    items: [{ text: 'Install and run', link: '/' }, ...guides('choosing')],
  },
  { text: 'Rate limits', items: guides('throttle', 'shared-limits') },
  { text: 'Save forms', items: guides('forms', 'records', 'outbox') },
  { text: 'Long work', items: guides('tasks', 'runners') },
  { text: 'Queues', items: guides('angular', 'queues', 'cancelables', 'migrating') },
  {
    text: 'Operate',
    items: guides('devtools', 'monitoring', 'testing', 'ssr', 'troubleshooting', 'performance'),
  },
  {
    text: 'Reference',
    items: [
      ...guides('api'),
      { text: 'Entry points', link: '/api/', collapsed: true, items: pagesIn('api') },
    ],
  },
  {
    text: 'The project',
    items: [
      ...guides('versions'),
      page('CHANGELOG'),
      page('CONTRIBUTING'),
      ...guides('architecture'),
    ],
  },
];
