// Each client with its defaults and three files at a time. It resolves how many files are done.
import '@angular/compiler';
import { HttpClient, provideHttpClient } from '@angular/common/http';
import { createApplication } from '@angular/platform-browser';
import AwsS3 from '@uppy/aws-s3';
import Uppy from '@uppy/core';
import Tus from '@uppy/tus';
import { injectTasks, provideXQueue, withOwner } from 'ngx-xqueue';
import { s3Upload } from 'ngx-xqueue/s3';
import { tusUpload } from 'ngx-xqueue/tus';

const { injector } = await createApplication({
  providers: [provideHttpClient(), provideXQueue(withOwner(() => null))],
});
const post = (step, body) => injector.get(HttpClient).post(`/api/s3/${step}`, body);

const WORKERS = {
  tus: () => tusUpload({ endpoint: '/files', injector }),
  S3: () =>
    s3Upload({
      create: ({ name }) => post('create', { name }),
      signPart: (upload, part) => post('sign', { ...upload, part }),
      listParts: (upload) => post('list', upload),
      complete: (upload, parts) => post('complete', { ...upload, parts }),
      abort: (upload) => post('abort', upload),
      injector,
    }),
};

const signRequest = (request) =>
  new Promise((next, error) => post('sign-any', request).subscribe({ next, error }));

const PLUGINS = {
  tus: [Tus, { endpoint: '/files', limit: 3 }],
  S3: [AwsS3, { signRequest, shouldUseMultipart: true, limit: 3 }],
};

globalThis.clients = {
  async 'ngx-xqueue'(protocol, files) {
    const list = injectTasks(WORKERS[protocol](), { concurrency: 3, injector });
    list.addAll(files);
    while (list.counts().waiting || list.counts().running)
      await new Promise((resolve) => setTimeout(resolve, 5));
    return list.counts().done;
  },
  async Uppy(protocol, files) {
    const uppy = new Uppy().use(...PLUGINS[protocol]);
    for (const data of files) uppy.addFile({ name: data.name, data });
    return (await uppy.upload()).successful.length;
  },
};
