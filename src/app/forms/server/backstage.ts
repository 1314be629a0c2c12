import { HttpBackend, HttpClient } from '@angular/common/http';
import { computed, DOCUMENT, inject, Injectable, signal } from '@angular/core';
import { takeUntilDestroyed } from '@angular/core/rxjs-interop';
import { injectSubmission, XOutbox } from 'ngx-xqueue/forms';
import { catchError, EMPTY, exhaustMap, filter, type Observable, tap, timer } from 'rxjs';
import { Session } from '../../shared/session';

export type SwitchName = 'offline' | 'slow' | 'failing' | 'losing' | 'refusing' | 'signedOut';
export type OtherDeviceEdit = 'title' | 'text' | 'delete';
type Switches = Partial<Record<SwitchName, boolean>>;

/** A write that has reached the server. */
export interface LogLine {
  readonly number: number;
  readonly request: string;
  readonly status: number;
  readonly outcome: string;
  readonly text?: string;
}

interface State {
  readonly revision: number;
  readonly user: string;
  readonly switches: Switches;
  readonly log: readonly LogLine[];
}

const URL = '/api/backstage';
const POLL_MS = 500;

/**
 * The server's switches and log. The server keeps the switches, so they hold in every tab and after
 * a reload. It is polled: with a stream for each, six tabs would use up the browser's connections.
 */
@Injectable()
export class Backstage {
  /** Goes past the interceptors, since it is no part of the app on show. */
  readonly #http = new HttpClient(inject(HttpBackend));
  readonly #outbox = inject(XOutbox);
  readonly #session = inject(Session);
  readonly #state = signal<State | undefined>(undefined);
  readonly #isDown = signal(false);
  /** What has been switched here, while the server has yet to hear of it. */
  readonly #wanted = signal<Switches>({});
  readonly #commands = injectSubmission((command: Observable<unknown>) => command);

  /** Changes whenever anything on the server does. It stands in for an app's push messages. */
  readonly revision = computed(() => this.#state()?.revision);
  readonly isOffline = computed(() => !!this.#state()?.switches.offline);
  readonly switches = computed(() => ({ ...this.#state()?.switches, ...this.#wanted() }));
  /** Newest first. */
  readonly log = computed(() => this.#state()?.log ?? []);
  /** Whether the demo's server has really stopped. */
  readonly isDown = this.#isDown.asReadonly();

  constructor() {
    const document = inject(DOCUMENT);
    timer(0, POLL_MS)
      .pipe(
        filter((count) => count === 0 || !document.hidden),
        exhaustMap(() => this.#take(this.#http.get<State>(URL))),
        takeUntilDestroyed(),
      )
      .subscribe();
  }

  async set(name: SwitchName, isOn: boolean): Promise<void> {
    const wanted = { ...this.#wanted(), [name]: isOn };
    this.#wanted.set(wanted);
    await this.#commands.submit(this.#take(this.#http.patch<State>(URL, { [name]: isOn })));
    if (this.#wanted() === wanted) this.#wanted.set({});
    // An app does so after a sign-in. The outbox notices a real network's return by itself.
    if (!isOn) this.#outbox.resume();
  }

  signInAs(user: string): void {
    void this.#commands.submit(this.#take(this.#http.patch<State>(URL, { user })));
  }

  editOnOtherDevice(noteId: string, edit: OtherDeviceEdit): void {
    void this.#commands.submit(this.#http.post(`${URL}/other-device/${noteId}/${edit}`, null));
  }

  #take(answer: Observable<State>): Observable<State> {
    return answer.pipe(
      tap({
        next: (state) => {
          this.#isDown.set(false);
          if (state.revision <= (this.revision() ?? 0)) return;
          this.#state.set(state);
          this.#session.user.set(state.user);
        },
        error: () => this.#isDown.set(true),
      }),
      catchError(() => EMPTY),
    );
  }
}
