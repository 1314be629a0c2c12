import { isPlatformBrowser } from '@angular/common';
import {
  DestroyRef,
  type EnvironmentProviders,
  inject,
  NgZone,
  PLATFORM_ID,
  provideEnvironmentInitializer,
  type Provider,
} from '@angular/core';
import { observeApp, provideMonitor } from '../angular/monitoring/provide-monitor';
import { QUEUE_WATCHER, type QueueWatcher } from '../angular/monitoring/queue-watcher';
import { checkOptions } from '../util/options/check-options';
import { oneOf } from '../util/options/rules';
import { DevtoolsButton, type PanelModule } from './button/devtools-button';
import { Recorder } from './recorder/recorder';

/** Options of `withDevtools`. */
export interface DevtoolsOptions {
  /** The corner of the window that the button is in. Default: `'bottom-right'`. */
  buttonPosition?: 'bottom-right' | 'bottom-left' | 'top-right' | 'top-left';
}

/** Records from the app's start, and shows the button. An injector's parent may do so already. */
export function provideDevtools(
  options: DevtoolsOptions,
  loadPanel: () => Promise<PanelModule>,
): (Provider | EnvironmentProviders)[] {
  const { buttonPosition = 'bottom-right' } = checkOptions(options, {
    buttonPosition: oneOf('bottom-right', 'bottom-left', 'top-right', 'top-left'),
  });

  const createWatcher = (): QueueWatcher | null => {
    if (!isPlatformBrowser(inject(PLATFORM_ID))) return null;
    // Specs often run an app's providers in a simulated DOM, which cannot show the panel.
    if (!('adoptedStyleSheets' in document)) return null;
    const inherited = inject(QUEUE_WATCHER, { skipSelf: true, optional: true });
    if (inherited) return inherited;
    const recorder = new Recorder();
    observeApp(recorder);
    // Outside the zone, the panel's timers and clicks neither render the app nor keep it unstable.
    const button = inject(NgZone).runOutsideAngular(
      () => new DevtoolsButton(recorder, loadPanel, buttonPosition),
    );
    inject(DestroyRef).onDestroy(() => button.destroy());
    return recorder;
  };

  return [
    provideMonitor(),
    { provide: QUEUE_WATCHER, useFactory: createWatcher },
    provideEnvironmentInitializer(() => inject(QUEUE_WATCHER)),
  ];
}
