import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { findFirefox, findWebKit } from '../../../scripts/browsers.mjs';
import { temporaryFolder } from '../../support/processes.mjs';

const FIREFOX_PREFERENCES = {
  'dom.disable_open_during_load': false,
  'dom.allow_scripts_to_close_windows': true,
  'dom.popup_maximum': -1,
  'dom.max_script_run_time': 0,
  'browser.shell.checkDefaultBrowser': false,
  'browser.aboutwelcome.enabled': false,
  'browser.startup.homepage_override.mstone': 'ignore',
  'browser.newtabpage.enabled': false,
  'datareporting.policy.dataSubmissionEnabled': false,
  'termsofuse.bypassNotification': true,
  // Tests use loopback addresses alone. Without names, Firefox cannot reach its own services.
  'network.dns.disabled': true,
  'network.captive-portal-service.enabled': false,
  'network.connectivity-service.enabled': false,
  'network.manage-offline-status': false,
  'app.update.disabledForTesting': true,
  'toolkit.telemetry.enabled': false,
};

/** Starts Firefox on `url` with a new profile, and gives a function that ends it. */
export function startFirefox(url, preferences) {
  const profile = temporaryFolder();
  const lines = Object.entries({ ...FIREFOX_PREFERENCES, ...preferences }).map(
    ([name, value]) => `user_pref("${name}", ${JSON.stringify(value)});`,
  );
  writeFileSync(`${profile}/user.js`, lines.join('\n'));
  return start([findFirefox(), '--headless', '--no-remote', '--profile', profile, url]);
}

/** The same for WebKit. */
export function startWebKit(url) {
  return start([...findWebKit(), '--javascript-can-open-windows-automatically=true', url], {
    NO_AT_BRIDGE: '1',
    GIO_USE_NETWORK_MONITOR: 'base',
    WEBKIT_DISABLE_COMPOSITING_MODE: '1',
  });
}

// An interrupted run has to end its browsers too, and only `exit` runs the listeners that do so.
for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => process.exit(1));

function start([program, ...args], variables) {
  const home = temporaryFolder();
  const env = { PATH: process.env.PATH, HOME: home, TMPDIR: home, ...variables };
  const child = spawn(program, args, { detached: true, stdio: 'ignore', env });
  const exited = once(child, 'exit');
  // The whole group, since a browser is many processes. Xvfb needs SIGTERM to free its display.
  const stop = () => child.exitCode === null && !child.killed && process.kill(-child.pid);
  // Before its folders are removed, which can fail while it still writes to them.
  process.prependOnceListener('exit', stop);
  return async () => {
    process.off('exit', stop);
    stop();
    await exited;
  };
}
