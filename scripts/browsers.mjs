// Finds Firefox and WebKit, and installs Debian's where that is possible.
import { findOrInstall } from './programs.mjs';

const MINI_BROWSERS = ['x86_64', 'aarch64'].flatMap((cpu) =>
  ['4.1', '4.0'].map((api) => `/usr/lib/${cpu}-linux-gnu/webkit2gtk-${api}/MiniBrowser`),
);

export const findFirefox = () => findOrInstall(['firefox-esr', 'firefox'], 'firefox-esr');

/** The command that runs WebKitGTK's own browser, on a display and a message bus of its own. */
export function findWebKit() {
  findOrInstall(['xauth'], 'xauth');
  return [
    findOrInstall(['xvfb-run'], 'xvfb'),
    '--auto-servernum',
    findOrInstall(['dbus-run-session'], 'dbus-x11'),
    '--',
    findOrInstall(MINI_BROWSERS, 'webkit2gtk-driver'),
  ];
}
