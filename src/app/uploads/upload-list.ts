import { ChangeDetectionStrategy, Component, inject } from '@angular/core';
import { injectTasks, type TaskRef } from 'ngx-xqueue';
import { tusRetry, tusUpload } from 'ngx-xqueue/tus';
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
    needsNetwork: true,
    stallTimeout: 30_000,
    retry: tusRetry(),
    guard: true,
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

  protected cancelOrRetry(task: TaskRef<File>, { detail }: MouseEvent): void {
    if (detail > 1) return;
    if (this.isUnfinished(task)) task.cancel();
    else task.retry();
  }

  protected isUnfinished(task: TaskRef<File>): boolean {
    return task.status() === 'waiting' || task.status() === 'running';
  }
}
