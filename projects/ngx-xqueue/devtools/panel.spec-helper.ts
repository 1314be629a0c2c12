import { until } from '../testing/harness.spec-helper';

export const hosts = () => document.querySelectorAll('ngx-xqueue-devtools');

/** Opens the panel of the current app, as a user would. */
export async function openPanel() {
  const root = hosts()[0].shadowRoot;
  root.querySelector('button').click();
  await until(() => root.querySelector('.panel'));
  // Or the next spec's panel would start open.
  sessionStorage.removeItem('ngx-xqueue-devtools-open');
  return {
    texts: (selector) => [...root.querySelectorAll(selector)].map((found) => found.textContent),
    refresh: () => root.querySelector<HTMLElement>('[role=tabpanel]').click(),
    filter(text) {
      const input = root.querySelector('input');
      input.value = text;
      input.dispatchEvent(new Event('input', { bubbles: true }));
    },
  };
}
