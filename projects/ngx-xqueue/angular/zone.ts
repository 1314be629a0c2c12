/** The part of a zone.js zone that the library uses. */
export interface ZoneLike {
  run<T>(callback: () => T): T;
}

declare const Zone: { current: ZoneLike } | undefined;

/** The zone.js zone of the caller, if the app has zones. */
export function currentZone(): ZoneLike | undefined {
  return typeof Zone === 'undefined' ? undefined : Zone.current;
}

/** Calls `callback` in `zone`, or directly in an app without zones. */
export function runIn<T>(zone: ZoneLike | undefined, callback: () => T): T {
  return zone ? zone.run(callback) : callback();
}
