import { ChangeDetectionStrategy, Component, computed } from '@angular/core';
import { PauseNotice } from '../../shared/pause-notice';
import { Snippet } from '../../shared/snippet';
import { ImportPanel } from './import-panel';
import { SearchPanel } from './search-panel';
import { SHOP_CODE } from './shop-code';
import { createSides } from './sides';
import { ThrottleNotice } from './throttle-notice';

/** A search during an import, without the library and with `autoThrottle`. */
@Component({
  selector: 'app-shop-comparison',
  imports: [ImportPanel, PauseNotice, SearchPanel, Snippet, ThrottleNotice],
  changeDetection: ChangeDetectionStrategy.OnPush,
  template: `
    <h2 class="title">A search during an import</h2>
    <p class="muted">
      Start an import, then type in the box under it. The two share a quota of 30 requests a second,
      which the server reports in its headers. Each side has a quota of its own. “Refused” counts
      answers with 429, and “failed” the rows that were given up. The devtools call the throttle’s
      queue “api”.
    </p>
    <app-throttle-notice />
    <div class="columns">
      @for (side of sides; track side) {
        <section class="card" [attr.aria-label]="side.title">
          <h3>{{ side.title }}</h3>
          <app-import-panel [rowImport]="side.rowImport" [mayStart]="!isImporting()" />
          <app-search-panel [productSearch]="side.productSearch" />
          @if (side.queue) {
            <app-pause-notice [queue]="side.queue" name="api" />
          }
        </section>
      }
    </div>
    <app-snippet heading="Lines from this page’s code" [code]="code" />
  `,
  styles: `
    :host {
      display: block;
    }
    .title {
      margin: 2.5rem 0 0.25rem;
      font-size: 1.6rem;
      line-height: 1.2;
    }
  `,
})
export class ShopComparison {
  protected readonly sides = createSides();
  /** One import at a time: two would compete for the browser's six connections. */
  protected readonly isImporting = computed(() =>
    this.sides.some(({ rowImport }) => rowImport.isRunning()),
  );
  protected readonly code = SHOP_CODE;
}
