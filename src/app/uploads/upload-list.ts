import { HttpClient } from '@angular/common/http';
import { Component, inject } from '@angular/core';
import { injectTasks } from 'ngx-xqueue';

@Component({ selector: 'app-upload-list', templateUrl: './upload-list.html' })
export class UploadList {
  readonly #http = inject(HttpClient);
  readonly uploads = injectTasks(
    (file: File) =>
      this.#http.post('/api/files', file, { observe: 'events', reportProgress: true }),
    { concurrency: 3, name: 'uploads' },
  );
}
