import { ChangeDetectionStrategy, Component, computed, inject } from '@angular/core';
import { injectTasks, type TaskRef } from 'ngx-xqueue';
import { tusUpload } from 'ngx-xqueue/tus';
import { describeCounts, describeTask, describeTotals } from './describe-uploads';
import { NETWORK_SWITCH_PROVIDERS, NetworkSwitch } from './network-switch';

@Component({
  selector: 'app-upload-list',
  templateUrl: './upload-list.html',
  styleUrl: './upload-list.css',
  providers: NETWORK_SWITCH_PROVIDERS,
  changeDetection: ChangeDetectionStrategy.OnPush,
})
export class UploadList {
  readonly uploads = injectTasks(tusUpload({ endpoint: '/api/files', chunkSize: 1_000_000 }), {
    name: 'uploads',
    concurrency: 3,
    stallTimeout: 30_000,
    cancelOnDestroy: true,
  });

  /** For screen readers: it changes only when a file ends. */
  protected readonly news = computed(() => {
    const { done, failed } = this.uploads.counts();
    return done + failed ? `${done} uploaded, ${failed} failed` : '';
  });

  protected readonly network = inject(NetworkSwitch);
  protected readonly describeTask = describeTask;
  protected readonly describeTotals = describeTotals;
  protected readonly describeCounts = describeCounts;

  /** These buttons change their meaning when pressed, so a double click must count once. */
  protected togglePause({ detail }: MouseEvent): void {
    if (detail > 1) return;
    if (this.uploads.isPaused()) this.uploads.resume();
    else this.uploads.pause();
  }

  protected act(task: TaskRef<File>, { detail }: MouseEvent): void {
    if (detail > 1) return;
    if (this.actionOf(task) === 'Cancel') task.cancel();
    else if (this.actionOf(task) === 'Retry') task.retry();
  }

  /** A row keeps its button when it ends, so that the focus stays there. */
  protected actionOf(task: TaskRef<File>): 'Cancel' | 'Retry' | 'Done' {
    if (task.status() === 'done') return 'Done';
    return task.status() === 'waiting' || task.status() === 'running' ? 'Cancel' : 'Retry';
  }
}
