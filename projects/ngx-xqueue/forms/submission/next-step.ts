// The rules of order, mode, owner and retry. These functions only read: `SaveLanes` acts on them.
import { isAllowed, isUnderWay, type Lane, type Save, willBeSent } from './save';

/** Without a `timeout`, an autosave that takes this long is given up once another value waits. */
const HUNG_AFTER_MS = 120_000;

export type Step =
  /** The values that it `passes` must never be sent after it. */
  | { readonly do: 'send'; readonly save: Save; readonly passes: Save[] }
  /** Without a `turn`, it has a new one. */
  | { readonly do: 'requeue'; readonly save: Save; readonly turn?: number }
  | { readonly do: 'recall' | 'timeOut'; readonly save: Save }
  | { readonly do: 'wait'; readonly until: number };

/** What a lane does next. While the page `isLeaving`, the outbox takes all that it can keep in order. */
export function nextStep({ saves, running }: Lane, now: number, isLeaving: boolean): Step {
  let until = Infinity;
  for (const save of running) {
    const { state, keeper, sender } = save;
    if (state.kind !== 'sending') continue;
    // Its request may be waiting in an interceptor, to leave with the next user's cookie.
    if (keeper && state.call.isRecallable && !isAllowed(save)) return { do: 'recall', save };
    const mayHang = keeper && saves.some((other) => other.state.kind === 'waiting');
    const deadline = state.since + (sender.options.timeout ?? (mayHang ? HUNG_AFTER_MS : Infinity));
    if (deadline <= now) return { do: 'timeOut', save };
    until = Math.min(until, deadline);
  }
  if (running.size && !(isLeaving && [...running].every(isDurable))) return { do: 'wait', until };

  const ahead: Save[] = [];
  for (const save of saves) {
    const { state } = save;
    if (state.kind === 'reserved') break;
    // A former owner's values hold up nobody.
    if (state.kind === 'lost' || !isAllowed(save)) continue;
    if (running.size && !isDurable(save)) break;
    const earlier = ahead.filter((other) => isSameAuthor(other, save));
    if (state.kind === 'waiting') {
      // One that has failed gets another try first, so that it seldom has to follow.
      const first = earlier.find(
        ({ state: own }) => own.kind === 'failed' && own.turn < state.turn && own.heldUntil <= now,
      );
      if (first) return { do: 'requeue', save: first, turn: state.turn };
      return { do: 'send', save, passes: earlier.filter((other) => !mayFollow(other, save)) };
    }
    if (state.kind === 'pausing') {
      if (state.until <= now) return { do: 'send', save, passes: [] };
      return { do: 'wait', until: Math.min(until, state.until) };
    }
    if (state.kind === 'provisional' && !earlier.some(willBeSent))
      return { do: 'requeue', save, turn: 0 };
    if (state.kind === 'failed' || state.kind === 'halted') {
      if (state.retryAt <= now) return { do: 'requeue', save };
      until = Math.min(until, state.retryAt);
      if (state.kind === 'halted') break;
    }
    ahead.push(save);
  }
  return { do: 'wait', until };
}

/** What a new value does to the last version of its record, or `'drop'` if that keeps it out. */
export function onArrival(previous: Save): 'drop' | 'supersede' | 'follow' {
  const { kind } = previous.state;
  const { mode } = previous.sender.options;
  if (!isUnderWay(previous) && kind !== 'halted') return 'supersede';
  if (mode === 'drop') return 'drop';
  return mode === 'latest' && kind === 'waiting' ? 'supersede' : 'follow';
}

/** What follows from a success: which earlier values are lost, and whether it has to go once more. */
export function onSaved(save: Save): { passes: Save[]; isProvisional: boolean } {
  const { saves } = save.lane;
  const earlier = saves.slice(0, saves.indexOf(save)).filter((other) => isSameAuthor(other, save));
  return {
    passes: earlier.filter((other) => other.state.kind === 'failed' && !willBeSent(other)),
    isProvisional: !save.successor && earlier.some((other) => willBeSent(other) && !other.finality),
  };
}

export function isSameAuthor(a: Pick<Save, 'author'>, b: Pick<Save, 'author'>): boolean {
  return a.author.id === b.author.id;
}

/**
 * Whether `earlier` may still be sent once `later` has been. That is worth it if they may be for two
 * records, and safe if `later` can then be sent again, in case they are for one.
 */
function mayFollow(earlier: Save, later: Save): boolean {
  const mayBeApart = typeof earlier.record !== 'string';
  return mayBeApart && later.sender.isAutosaved && earlier.state.kind !== 'sending';
}

function isDurable({ sender }: Save): boolean {
  return sender.destination.isDurable;
}
