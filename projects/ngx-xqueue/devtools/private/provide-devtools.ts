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
import { ɵcheckOptions, ɵoneOf } from 'ngx-xqueue/private';
import {
  ɵobserveApp,
  ɵprovideMonitor,
  ɵQUEUE_WATCHER,
  type ɵQueueWatcher,
} from 'ngx-xqueue/angular/private';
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
  const { buttonPosition = 'bottom-right' } = ɵcheckOptions(options, {
    buttonPosition: ɵoneOf('bottom-right', 'bottom-left', 'top-right', 'top-left'),
  });

  const createWatcher = (): ɵQueueWatcher | null => {
    if (!isPlatformBrowser(inject(PLATFORM_ID))) return null;
    // Specs often run an app's providers in a simulated DOM, which cannot show the panel.
    if (!('adoptedStyleSheets' in document)) return null;
    const inherited = inject(ɵQUEUE_WATCHER, { skipSelf: true, optional: true });
    if (inherited) return inherited;
    const recorder = new Recorder();
    ɵobserveApp(recorder);
    // Outside the zone, the panel's timers and clicks neither render the app nor keep it unstable.
    const button = inject(NgZone).runOutsideAngular(
      () => new DevtoolsButton(recorder, loadPanel, buttonPosition),
    );
    inject(DestroyRef).onDestroy(() => button.destroy());
    return recorder;
  };

  return [
    ɵprovideMonitor(),
    { provide: ɵQUEUE_WATCHER, useFactory: createWatcher },
    provideEnvironmentInitializer(() => inject(ɵQUEUE_WATCHER)),
  ];
}
