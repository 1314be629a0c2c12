import { ChangeDetectionStrategy, Component, computed } from '@angular/core';
import { injectThrottle } from 'ngx-xqueue/auto';

const MESSAGES = {
  quota: 'Slowed to the server’s quota.',
  refused: 'Slowed after refusals.',
  unavailable: 'The server is unavailable.',
  paused: 'The queue is paused.',
};

/**
 * Says why the throttle keeps requests waiting. A hidden copy of the message holds its room, so
 * nothing moves. The count is outside the live region, which therefore speaks once.
 */
@Component({
  selector: 'app-throttle-notice',
  changeDetection: ChangeDetectionStrategy.OnPush,
  host: { '[class.shown]': 'throttle.reason()' },
  template: `
    <span class="room">{{ longest }}</span>
    <span aria-live="polite">{{ message() }}</span>
    <span class="count">
      @if (throttle.reason()) {
        {{ throttle.waiting() }} waiting
      }
    </span>
  `,
  styles: `
    :host {
      display: grid;
      grid-template-columns: minmax(0, 1fr) 6.5rem;
      align-items: center;
      padding: 0.4rem 0.75rem;
      border: 1px solid transparent;
      border-radius: 0.5rem;
    }
    :host(.shown) {
      /* On a phone its place is a screen away from the import. */
      position: sticky;
      top: 0.25rem;
      z-index: 1;
      border-color: var(--retried);
      background: color-mix(in srgb, var(--retried) 12%, var(--card));
    }
    .room,
    [aria-live] {
      grid-area: 1 / 1;
    }
    .room {
      visibility: hidden;
    }
    .count {
      font-variant-numeric: tabular-nums;
      text-align: end;
      white-space: nowrap;
    }
  `,
})
export class ThrottleNotice {
  protected readonly throttle = injectThrottle();
  protected readonly longest = MESSAGES.quota;
  protected readonly message = computed(() => {
    const reason = this.throttle.reason();
    return reason ? MESSAGES[reason] : '';
  });
}
