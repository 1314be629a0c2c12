import { ChangeDetectionStrategy, Component, computed, input } from '@angular/core';
import { ROW_COUNT, type RowImport } from './row-import';

/** The buttons and the counts of one import. */
@Component({
  selector: 'app-import-panel',
  changeDetection: ChangeDetectionStrategy.OnPush,
  template: `
    @let rows = rowImport();
    <div class="controls">
      <button class="primary" [attr.aria-disabled]="!mayStart()" (click)="start()">
        Import {{ rowCount }} rows
      </button>
      <button [attr.aria-disabled]="!rows.isRunning()" (click)="rows.stop()">Stop</button>
    </div>
    <p class="figures even">
      <span
        ><b [class.good]="rows.done()">{{ rows.done() }}</b> done
      </span>
      <span
        ><b [class.bad]="rows.failed()">{{ rows.failed() }}</b> failed
      </span>
      <span
        ><b [class.bad]="rows.refused()">{{ rows.refused() }}</b> refused
      </span>
      <span
        ><b>{{ rows.canceled() }}</b> canceled</span
      >
    </p>
    <p class="outcome" aria-live="polite">{{ outcome() }}</p>
  `,
  styles: `
    .figures {
      margin: 0.75rem 0 0;
    }
    .outcome {
      min-height: 2lh;
    }
  `,
})
export class ImportPanel {
  readonly rowImport = input.required<RowImport>();
  readonly mayStart = input.required<boolean>();
  protected readonly rowCount = ROW_COUNT;
  protected readonly outcome = computed(() => {
    const { state, done } = this.rowImport();
    switch (state()) {
      case 'idle':
        return 'Not started.';
      case 'running':
        return 'Importing…';
      case 'stopped':
        return 'Stopped. Rows on their way may have been saved too.';
      case 'ended':
        return `Ended: ${done()} of ${ROW_COUNT} rows saved.`;
    }
  });

  protected start(): void {
    if (this.mayStart()) this.rowImport().start();
  }
}
