import { inject, Injector, runInInjectionContext, type Type } from '@angular/core';
import { firstValueFrom, isObservable, type Observable } from 'rxjs';
import { injectClock } from '../../angular/inject-clock';
import { UNSAVED_WORK } from '../../angular/unsaved-work';
import { xTimeout } from '../../promises/timeout';
import { checkOptions } from '../../util/options/check-options';
import { rules } from '../../util/options/rules';

/** The options of `unsavedWorkGuard`. */
export interface UnsavedWorkGuardOptions {
  /** Asks whether to leave anyway, in the injection context. Default: the browser's `confirm`. */
  confirm?: () => boolean | PromiseLike<boolean> | Observable<boolean>;
  /** Milliseconds to wait for saves in flight before asking: above 0. Default: 2000. */
  maxWait?: number;
}

/**
 * Makes a `canDeactivate` guard. It flushes the autosaves of the route's component and its
 * children, waits for their submissions, and asks the user only if something is still unsaved.
 * Throws a `TypeError` for a bad option.
 *
 * @example
 * const route = { path: 'edit', canDeactivate: [unsavedWorkGuard({ maxWait: 5000 })] };
 */
export function unsavedWorkGuard(
  options: UnsavedWorkGuardOptions = {},
): (component: unknown) => Promise<boolean> {
  // The router would take the function that it gets back for a yes.
  if (arguments.length > 1)
    throw new TypeError('ngx-xqueue: call the guard, as in canDeactivate: [unsavedWorkGuard()]');
  const { confirm = askBrowser, maxWait = 2000 } = checkOptions(options, {
    confirm: rules.function,
  });
  return async (component) => {
    const injector = inject(Injector);
    const clock = injectClock();
    const works = [...inject(UNSAVED_WORK)]
      .filter(([, owner]) => !component || isWithin(owner, component))
      .map(([work]) => work);
    for (const work of works) work.flush?.();
    const settled = Promise.all(works.map((work) => work.settle?.()));
    await xTimeout(settled, { milliseconds: maxWait, message: false, clock });
    if (!works.some((work) => work.isUnsaved())) return true;
    const answer = runInInjectionContext(injector, confirm);
    const mayLeave = await (isObservable(answer)
      ? firstValueFrom(answer, { defaultValue: false })
      : answer);
    if (mayLeave) works.forEach((work) => work.dismiss?.());
    return mayLeave;
  };
}

function isWithin(owner: Injector, component: object): boolean {
  try {
    return owner.get(component.constructor as Type<unknown>, null) === component;
  } catch {
    // Its injector has been destroyed, and the work is finishing on its own.
    return false;
  }
}

function askBrowser(): boolean {
  return globalThis.confirm?.('You have unsaved changes. Leave anyway?') ?? true;
}
