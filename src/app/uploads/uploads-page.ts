import { ChangeDetectionStrategy, Component } from '@angular/core';
import { Snippet } from '../shared/snippet';
import { UploadList } from './upload-list';

const SAMPLE_MEGABYTES = [14, 22, 18, 12, 16, 24, 12, 20];

@Component({
  selector: 'app-uploads-page',
  imports: [Snippet, UploadList],
  changeDetection: ChangeDetectionStrategy.OnPush,
  template: `
    <h1>Uploads, three at a time</h1>
    <p class="muted">The server reads slowly, keeps nothing, and fails one upload in ten.</p>
    <app-upload-list #list class="card">
      <button class="primary" (click)="list.uploads.addAll(makeSamples())">Add sample files</button>
    </app-upload-list>
    <app-snippet [code]="code" />
  `,
})
export class UploadsPage {
  #sampleCount = 0;
  protected readonly code = `readonly uploads = injectTasks(
  (file: File) => this.http.post('/api/files', file, { observe: 'events', reportProgress: true }),
  { concurrency: 3 },
);

@for (task of uploads.tasks(); track task) {
  {{ task.input.name }} {{ task.status() }} {{ task.position() }}
  <progress [value]="task.progress()"></progress>
  <button (click)="task.cancel()">Cancel</button>
  <button (click)="task.retry()">Retry</button>
}`;

  protected makeSamples(): File[] {
    const megabyte = new Blob([new Uint8Array(1_000_000)]);
    return SAMPLE_MEGABYTES.map((size) => {
      this.#sampleCount++;
      return new File(Array(size).fill(megabyte), `holiday-${this.#sampleCount}.mp4`);
    });
  }
}
