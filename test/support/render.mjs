import '@angular/compiler';
import { enableProdMode } from '@angular/core';
import { provideServerRendering, renderApplication } from '@angular/platform-server';
import { bootstrap } from '../e2e/ssr-app.mjs';

enableProdMode();

const document = `<html><head><base href="/"><link rel="icon" href="data:,"></head><body><app-root></app-root></body></html>`;

/** Renders the test app as the page at `url`. */
export function render(url, { start = bootstrap, ...options } = {}) {
  const providers = [provideServerRendering(), options.providers ?? []];
  return renderApplication((context) => start({ ...options, providers, context }), {
    document,
    url,
    allowedHosts: ['127.0.0.1'],
  });
}
