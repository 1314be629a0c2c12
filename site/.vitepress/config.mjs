import { readFileSync } from 'node:fs';
import { slug } from 'github-slugger';
import { defineConfig } from 'vitepress';
import { root } from '../../scripts/run.mjs';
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

export default defineConfig({
  title: 'ngx-xqueue',
  description,
  srcDir: 'pages',
  outDir: '../dist/site',
  head: [['link', { rel: 'icon', href: 'data:,' }]],
  markdown: { anchor: { slugify: (title) => slug(title) }, config: asInRepository },
  vite: { build: { chunkSizeWarningLimit: 1000 } },
  themeConfig: {
    sidebar,
    outline: [2, 3],
    nav: [
      { text: 'Guides', link: '/docs/choosing' },
      { text: 'API', link: '/docs/api' },
      { text: version, link: '/CHANGELOG' },
    ],
    search: {
      provider: 'local',
      options: {
        detailedView: true,
        miniSearch: {
          searchOptions: {
            combineWith: 'AND',
            // A status is no typo of another.
            fuzzy: (term) => (/\d/.test(term) ? false : 0.2),
            // Guides come before reference pages. VitePress sends this function to the browser as text.
            boostDocument: (id) => (/\/(api|reference)\/|CHANGELOG|migrating/.test(id) ? 0.3 : 1),
          },
        },
      },
    },
  },
});
