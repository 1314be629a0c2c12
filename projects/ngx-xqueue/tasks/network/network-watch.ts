import { DestroyRef, inject, signal, untracked } from '@angular/core';
import type { FailureReading } from '../../answers/read-failure';
import { CONNECTIVITY } from '../../angular/connectivity-token';
import { injectClock } from '../../angular/inject-clock';
import { Probes } from '../../browser/probes';
import type { JobRef } from '../../queue/port/job-ref';
import type { Clock } from '../../util/clock';
import { NetworkCheck } from './network-check';

/** A trial that has not failed by now lets the others follow, since it may be a long upload. */
const TRIAL_MS = 2000;

/**
 * Whether a list's tasks can reach their server. A failure, or the browser's word, holds them all.
 * When a check gets through, or the browser is online again, one task goes as a trial, and the rest
 * follow it. Needs an injection context, in a browser.
 */
export class NetworkWatch {
  readonly #connectivity = inject(CONNECTIVITY);
  readonly #probes: Probes;
  readonly #isInDoubt = signal(this.#connectivity.isOffline);
  readonly #destroyRef = inject(DestroyRef);
  /** `'offered'` until a task has taken it. */
  #trial: JobRef | 'offered' | undefined;
  #stopTrialTimer: (() => void) | undefined;
  #pendingCheck: Promise<boolean> | undefined;
  #lastFailure: FailureReading | undefined;
  readonly #network = new NetworkCheck();
  /** The jobs that have failed while the network was up. Their failures hold no other. */
  readonly #atFault = new WeakSet<JobRef>();

  /** Whether tasks are held, but for a trial. */
  readonly isInDoubt = this.#isInDoubt.asReadonly();

  /** `onChange` is called when `admits` should be asked again. */
  constructor(
    private readonly clock: Clock,
    private readonly onChange: () => void,
  ) {
    this.#probes = new Probes(injectClock(), () =>
      this.#check().then((isUp) => (isUp ? this.offerTrial() : this.onChange())),
    );
    const onOnline = (): void => {
      this.#probes.stop();
      this.offerTrial();
    };
    this.#destroyRef.onDestroy(this.#connectivity.onOnline(onOnline));
    this.#destroyRef.onDestroy(this.#connectivity.onOffline(() => this.#hold()));
    this.#destroyRef.onDestroy(() => {
      this.#stopTimers();
      this.#network.stop();
    });
  }

  /** Whether a task may start. Only a task that is refused leads to checks. */
  admits(): boolean {
    if (!untracked(this.#isInDoubt) || this.#trial === 'offered') return true;
    this.#probes.schedule();
    return false;
  }

  /** Lets one task try, if they are held. */
  offerTrial(): void {
    if (!untracked(this.#isInDoubt) || this.#stopTrialTimer || this.#destroyRef.destroyed) return;
    this.#trial = 'offered';
    this.#stopTrialTimer = this.clock.setTimer(() => this.#release(), TRIAL_MS);
    this.onChange();
  }

  noteStart(job: JobRef): void {
    if (this.#trial === 'offered') this.#trial = job;
  }

  /** An attempt has ended, and not by the network's fault. */
  noteAnswer(job: JobRef): void {
    // It may have been on its way when the network went.
    if (untracked(this.#isInDoubt) && job !== this.#trial) return;
    this.#release();
    this.#connectivity.noteAnswer();
  }

  /** Holds the tasks at once. `onOwnFault` is called if the network then proves to be up. */
  noteFailure(job: JobRef, failure: FailureReading, onOwnFault: () => void): void {
    const wasTrial = job === this.#trial;
    const isAtFault = this.#atFault.has(job) && !this.#connectivity.isOffline;
    this.#lastFailure = { ...failure, url: failure.url ?? this.#lastFailure?.url };
    if (!isAtFault) this.#hold();
    if (this.#connectivity.isOffline) return;
    this.#check().then((isUp) => {
      if (!isUp) return isAtFault && this.#hold();
      this.#atFault.add(job);
      onOwnFault();
      // The check has misled once, so the next trial waits for a probe.
      if (!wasTrial) this.offerTrial();
    });
  }

  #check(): Promise<boolean> {
    this.#pendingCheck ??= this.#network.isUp(this.#lastFailure).finally(() => {
      this.#pendingCheck = undefined;
    });
    return this.#pendingCheck;
  }

  #hold(): void {
    this.#stopTrialTimer?.();
    this.#stopTrialTimer = undefined;
    if (this.#trial === 'offered') this.#trial = undefined;
    this.#setInDoubt(true);
  }

  #release(): void {
    if (!untracked(this.#isInDoubt)) return;
    this.#stopTimers();
    this.#trial = undefined;
    this.#setInDoubt(false);
  }

  #setInDoubt(isInDoubt: boolean): void {
    untracked(() => this.#isInDoubt.set(isInDoubt));
    this.onChange();
  }

  #stopTimers(): void {
    this.#probes.stop();
    this.#stopTrialTimer?.();
    this.#stopTrialTimer = undefined;
  }
}
