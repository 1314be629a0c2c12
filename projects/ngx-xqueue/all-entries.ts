// ng-packagr's one input. It makes a chunk of each entry point, and shared chunks of what they have in
// common. `scripts/build.mjs` then gives those chunks their public names, and drops this file's own.
export const entries: unknown = {
  './auto': import('./entries/auto'),
  './core': import('./entries/core'),
  './devtools': import('./entries/devtools'),
  './devtools/production': import('./entries/devtools/production'),
  './fetch': import('./entries/fetch'),
  './forms': import('./entries/forms'),
  './http': import('./entries/http'),
  '.': import('./entries/index'),
  './otel': import('./entries/otel'),
  './redis': import('./entries/redis'),
  './runners': import('./entries/runners'),
  './s3': import('./entries/s3'),
  './tabs': import('./entries/tabs'),
  './testing': import('./entries/testing'),
  './tus': import('./entries/tus'),
};
