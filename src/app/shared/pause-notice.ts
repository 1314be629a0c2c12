import { ChangeDetectionStrategy, Component, ElementRef, inject, input } from '@angular/core';
import type { XQueueRef } from 'ngx-xqueue';

/** Says that a queue is paused, which the devtools can do to any queue. */
@Component({
  selector: 'app-pause-notice',
  changeDetection: ChangeDetectionStrategy.OnPush,
  host: { 'aria-live': 'polite', tabindex: '-1' },
  template: `
    @if (queue().isPaused()) {
      <p>
        The queue “{{ name() }}” is paused, with {{ queue().size() }} waiting.
        <button (click)="goOn()">Go on</button>
      </p>
    }
  `,
  styles: `
    :host {
      outline: none;
    }
    p {
      display: flex;
      flex-wrap: wrap;
      gap: 0.25rem 1rem;
      align-items: center;
      margin: 1rem 0 0;
      padding: 0.4rem 0.75rem;
      border: 1px solid var(--retried);
      border-radius: 0.5rem;
    }
  `,
})
export class PauseNotice {
  readonly queue = input.required<XQueueRef>();
  readonly name = input.required<string>();
  readonly #host = inject<ElementRef<HTMLElement>>(ElementRef);

  /** The button goes away, so the focus stays at its place. */
  protected goOn(): void {
    this.#host.nativeElement.focus({ preventScroll: true });
    this.queue().start();
  }
}
