import { readFileSync } from 'node:fs';
import { slug } from 'github-slugger';
import { defineConfig } from 'vitepress';
import { root } from '../../scripts/run.mjs';
import { search } from './search.mjs';
import { sidebar } from './sidebar.mjs';

const { description, version } = JSON.parse(readFileSync(`${root}package.json`, 'utf8'));

/** Lets pages that were written for the repository mean the same on the site. */
function asInRepository(markdown) {
  const { normalizeLink } = markdown;
  markdown.normalizeLink = (url) => normalizeLink(url.replace('README.md', 'index.md'));
  // Vue would take Angular's `{{ }}` for its own.
  markdown.renderer.rules.code_inline = (tokens, i) =>
    `<code v-pre>${markdown.utils.escapeHtml(tokens[i].content)}</code>`;
}

/** Gives each cell its column's heading, which a phone shows in place of the table's head. */
function nameColumns({ tokens }) {
  let headings, column;
  tokens.forEach((token, i) => {
    if (token.type === 'table_open') headings = [];
    if (token.type === 'tr_open') column = 0;
    if (token.type === 'th_open') headings.push(tokens[i + 1].content.replaceAll('`', ''));
    if (token.type !== 'td_open') return;
    const heading = headings[column++];
    if (heading) token.attrSet('data-column', heading);
  });
}

export default defineConfig({
  title: 'ngx-xqueue',
  description,
  srcDir: 'pages',
  outDir: '../dist/site',
  head: [['link', { rel: 'icon', href: 'data:,' }]],
  markdown: {
    anchor: { slugify: (title) => slug(title) },
    config: (markdown) => markdown.use(asInRepository).core.ruler.push('name_columns', nameColumns),
  },
  vite: { build: { chunkSizeWarningLimit: 1000 } },
  themeConfig: {
    sidebar,
    outline: [2, 3],
    nav: [
      { text: 'Guides', link: '/docs/choosing' },
      { text: 'API', link: '/docs/api' },
      { text: version, link: '/CHANGELOG' },
    ],
    search,
  },
});
