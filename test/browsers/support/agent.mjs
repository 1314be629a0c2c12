/**
 * Runs in each page of a tab, and asks the test's control server for functions to run. The tab's
 * address on that server comes in the first page's fragment, and is kept for the later pages.
 */
function agent() {
  const given = new URLSearchParams(location.hash.slice(1)).get('control');
  if (given) sessionStorage.setItem('control', given);
  const control = sessionStorage.getItem('control');
  const post = (path, data) =>
    fetch(`${control}/${path}`, { method: 'POST', body: JSON.stringify(data) });

  const reports = [];

  function report(result) {
    const answered = post('result', result).then((response) => response.text());
    reports.push(answered);
    return answered;
  }

  async function run({ id, code }) {
    try {
      await report({ id, value: await (0, eval)(code) });
    } catch (error) {
      await report({ id, error: `${error}\n${error?.stack}` });
    }
  }

  /** A request in flight would keep the page out of the back/forward cache. */
  async function runLast({ code }) {
    await Promise.allSettled(reports.splice(0));
    setTimeout(() => (0, eval)(code));
  }

  addEventListener('pageshow', async ({ persisted }) => {
    await report({ id: 'shown', value: { isRestored: persisted } });
    for (;;) {
      const command = await (await post('next', {})).json();
      if (command.isLast) return runLast(command);
      if (command.code) run(command);
    }
  });
}

/** Put this in every page that a tab of `launchEngine` opens. */
export const AGENT = `<script>(${agent})()</script>`;
