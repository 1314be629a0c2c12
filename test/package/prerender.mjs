// Prerendered pages with an optional request that gets 503.
import { root } from '../../scripts/run.mjs';
import { freePort, startServer } from '../support/processes.mjs';

/** What each page shows once its requests have ended. */
export const PRERENDERED = {
  alone: '503 Down',
  beside: '503 Down, Article 1, Article 2, Article 3',
};

const routes = (api) => `
import { HttpClient } from '@angular/common/http';
import { Component, inject } from '@angular/core';
import { toSignal } from '@angular/core/rxjs-interop';
import { ActivatedRoute, Routes } from '@angular/router';
import { catchError, forkJoin, of } from 'rxjs';

@Component({ template: '<article>{{ texts()?.join(", ") }}</article>' })
export class Page {
  private readonly http = inject(HttpClient);
  private readonly ids: number[] = inject(ActivatedRoute).snapshot.data['ids'];
  private readonly banner = this.http
    .get<string>('${api}/banner')
    .pipe(catchError(({ status, error }) => of(status + ' ' + error.message)));
  private readonly articles = this.ids.map((id) => this.http.get<string>('${api}/articles/' + id));
  readonly texts = toSignal(forkJoin([this.banner, ...this.articles]));
}

export const routes: Routes = [
  { path: '', children: [] },
  { path: 'alone', component: Page, data: { ids: [] } },
  { path: 'beside', component: Page, data: { ids: [1, 2, 3] } },
];`;

/** Gives the app these pages, and runs their API until the test ends: apart, since a build blocks this process. */
export async function addPrerenderedPages(t, app) {
  const port = await freePort();
  const args = [`${root}test/package/prerender-api.mjs`, `${port}`];
  t.after(await startServer(process.execPath, args, port));
  app.write('src/app/app.routes.ts', routes(`http://127.0.0.1:${port}`));
}

/** What each page of the last build shows. */
export function prerenderedTexts(app) {
  const textOf = (page) =>
    /<article[^>]*>(.*?)<\/article>/.exec(app.read(`dist/app/browser/${page}/index.html`))?.[1];
  return Object.fromEntries(Object.keys(PRERENDERED).map((page) => [page, textOf(page)]));
}
