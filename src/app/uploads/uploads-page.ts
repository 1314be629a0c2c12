import { ChangeDetectionStrategy, Component } from '@angular/core';
import { Snippet } from '../shared/snippet';
import { UploadList } from './upload-list';

const SAMPLE_MEGABYTES = [14, 22, 18, 12, 16, 24, 12, 20];

@Component({
  selector: 'app-uploads-page',
  imports: [Snippet, UploadList],
  changeDetection: ChangeDetectionStrategy.OnPush,
  template: `
    <h1>Uploads that outlast a bad network</h1>
    <p class="muted">
      Files go three at a time to a tus server, which reads slowly, keeps nothing and refuses more
      than 1 GB. Switch the network off and on, or reload and add the same files: an unfinished one
      goes on where it stopped, and a finished one is a new upload.
    </p>
    <app-upload-list #list class="card">
      <button class="primary" (click)="list.uploads.addAll(makeSamples())">Add sample files</button>
    </app-upload-list>
    <app-snippet [code]="code" />
  `,
})
export class UploadsPage {
  #sampleCount = 0;
  protected readonly code = `readonly uploads = injectTasks(tusUpload({ endpoint: '/api/files', chunkSize: 1_000_000 }), {
  name: 'uploads',
  concurrency: 3,
  stallTimeout: 30_000,
  cancelOnDestroy: true,
});

// In the template.
<progress … [value]="uploads.progress()"></progress>
@for (task of uploads.tasks(); track task) {
  <progress … [value]="task.progress()"></progress>
}`;

  protected makeSamples(): File[] {
    const megabyte = new Blob([new Uint8Array(1_000_000)]);
    return SAMPLE_MEGABYTES.map((size) => {
      this.#sampleCount++;
      // With a fixed date, it is the same file after a reload.
      const name = `holiday-${this.#sampleCount}.mp4`;
      return new File(Array(size).fill(megabyte), name, { lastModified: 0 });
    });
  }
}
