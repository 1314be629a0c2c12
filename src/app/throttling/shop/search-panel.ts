import { ChangeDetectionStrategy, Component, input } from '@angular/core';
import type { ProductSearch } from './product-search';

/** A search box, and the time and results of its latest searches. */
@Component({
  selector: 'app-search-panel',
  changeDetection: ChangeDetectionStrategy.OnPush,
  template: `
    <label>
      Search products, such as “tea”
      <input #box type="search" maxlength="40" (input)="productSearch().type(box.value)" />
    </label>
    <ol class="log" aria-live="polite">
      @for (search of productSearch().searches(); track search.id) {
        <li aria-atomic="true">
          <q>{{ search.text }}</q>
          @if (search.took !== undefined) {
            <b> {{ search.took }} ms</b>
          }
          <span [class]="search.hasFailed ? 'bad' : 'muted'"> {{ search.summary }}</span>
        </li>
      }
    </ol>
  `,
  styles: `
    input {
      min-width: 0;
    }
    .log {
      min-height: 8rem;
      margin-top: 0.75rem;
    }
    .bad {
      color: var(--refused);
    }
  `,
})
export class SearchPanel {
  readonly productSearch = input.required<ProductSearch>();
}
