import { ChangeDetectionStrategy, Component } from '@angular/core';
import { RouterLink, RouterLinkActive, RouterOutlet } from '@angular/router';

@Component({
  selector: 'app-root',
  imports: [RouterLink, RouterLinkActive, RouterOutlet],
  changeDetection: ChangeDetectionStrategy.OnPush,
  template: `
    <header>
      <strong>ngx-xqueue</strong>
      <nav>
        @for (page of pages; track page) {
          <a
            #link="routerLinkActive"
            [routerLink]="page.toLowerCase()"
            routerLinkActive
            ariaCurrentWhenActive="page"
            [tabIndex]="link.isActive ? -1 : 0"
            >{{ page }}</a
          >
        }
      </nav>
    </header>
    <main><router-outlet /></main>
  `,
})
export class App {
  protected readonly pages = ['Throttling', 'Uploads', 'Playground', 'Forms'];
}
