import { ChangeDetectionStrategy, Component, inject, input } from '@angular/core';
import { Session, USERS } from '../../shared/session';
import { Backstage, type SwitchName } from './backstage';

const SWITCHES: { name: SwitchName; label: string; hint: string }[] = [
  { name: 'offline', label: 'Offline', hint: 'In every tab, and after a reload' },
  { name: 'slow', label: 'Slow', hint: 'Each request takes 2 s' },
  { name: 'failing', label: 'Failing', hint: 'Each answer is a 500' },
  { name: 'losing', label: 'Losing answers', hint: 'Writes arrive, but no answer does' },
  { name: 'refusing', label: 'Refusing', hint: 'No “!” in a note, no order over 10' },
  { name: 'signedOut', label: 'Signed out', hint: 'Each answer is a 401' },
];

@Component({
  selector: 'app-trouble-panel',
  changeDetection: ChangeDetectionStrategy.OnPush,
  host: { class: 'card' },
  template: `
    <h2>Make trouble</h2>
    <div class="actions" role="radiogroup" aria-labelledby="user">
      <span id="user">Signed in as</span>
      @for (user of users; track user) {
        <label class="switch">
          <input
            type="radio"
            name="user"
            [checked]="user === session.user()"
            (change)="backstage.signInAs(user)"
          />
          {{ user }}
        </label>
      }
    </div>
    @if (backstage.isDown()) {
      <p role="alert" class="problem">The demo’s server has stopped. Run npm start again.</p>
    }
    <div class="switches">
      @for (item of switches; track item.name) {
        <label class="switch">
          <input
            #box
            type="checkbox"
            role="switch"
            [attr.aria-labelledby]="item.name"
            [attr.aria-describedby]="item.name + '-hint'"
            [checked]="backstage.switches()[item.name]"
            (change)="backstage.set(item.name, box.checked)"
          />
          <span>
            <span [id]="item.name">{{ item.label }}</span>
            <small class="muted" [id]="item.name + '-hint'">{{ item.hint }}</small>
          </span>
        </label>
      }
    </div>
    <h3 id="other-device">The open note, on your phone</h3>
    <div class="actions" role="group" aria-labelledby="other-device">
      <button (click)="backstage.editOnOtherDevice(noteId(), 'title')">Retitle</button>
      <button (click)="backstage.editOnOtherDevice(noteId(), 'text')">Add a line</button>
      <button (click)="backstage.editOnOtherDevice(noteId(), 'delete')">Delete</button>
    </div>
  `,
  styles: `
    .switches {
      display: grid;
      grid-template-columns: repeat(auto-fill, minmax(min(100%, 15rem), 1fr));
    }
    label.switch {
      gap: 0.75rem;
      padding: 0.3rem 0;
      line-height: 1.25;
    }
    [role='radiogroup'] {
      align-items: center;
      gap: 1rem;
      margin: 0 0 0.5rem;
    }
    small {
      display: block;
    }
    h3 {
      margin-top: 0.75rem;
      font-size: 1rem;
    }
  `,
})
export class TroublePanel {
  readonly noteId = input.required<string>();
  protected readonly backstage = inject(Backstage);
  protected readonly session = inject(Session);
  protected readonly users = USERS;
  protected readonly switches = SWITCHES;
}
