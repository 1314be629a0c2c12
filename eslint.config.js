import js from '@eslint/js';
import angular from 'angular-eslint';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';
import { noImportCycles } from './scripts/no-import-cycles.mjs';

const CORE = ['ngx-xqueue/private', 'ngx-xqueue/core'];
const ANGULAR = [...CORE, '@angular/core', 'rxjs'];
const ROOT = [...ANGULAR, 'ngx-xqueue/angular/private', 'ngx-xqueue'];
const HTTP = [...ROOT, '@angular/common', '@angular/common/http', 'ngx-xqueue/throttle/private'];
const ANSWERS = 'ngx-xqueue/answers/private';
const HTTP_PARTS = 'ngx-xqueue/http/private(/light)?';
const DEVTOOLS = [
  ...ROOT,
  '@angular/common',
  'ngx-xqueue/(throttle/private|devtools/private(/panel)?)',
];
/** All that is in the first bundle of an app with `autoThrottle()`. From core it takes only types. */
const LIGHT = ['ngx-xqueue/((angular|answers|throttle|http)/)?private/light', 'ngx-xqueue/core'];
const FRONT = [...LIGHT, '@angular/core', '@angular/common(/http)?', 'rxjs'];

/** What each entry point's folder may import, besides its own files. Inner folders come later. */
const ALLOWED_IMPORTS = {
  private: ['ngx-xqueue/private/light'],
  'private/light': [],
  core: ['ngx-xqueue/private', 'eventemitter3'],
  'angular/private': [...ANGULAR, ...LIGHT],
  'angular/private/light': [...LIGHT, '@angular/core', 'rxjs'],
  'answers/private': ['ngx-xqueue/answers/private/light'],
  'answers/private/light': [],
  'throttle/private': [...CORE, ...LIGHT, ANSWERS],
  'throttle/private/light': LIGHT,
  'storage/private': CORE,
  runners: CORE,
  redis: CORE,
  tabs: [...CORE, 'ngx-xqueue/storage/private'],
  fetch: [...CORE, 'ngx-xqueue/throttle/private'],
  src: [...ANGULAR, ...LIGHT, ANSWERS, 'ngx-xqueue/angular/private'],
  auto: FRONT,
  http: [...HTTP, HTTP_PARTS],
  'http/private': [...HTTP, ...LIGHT],
  'http/private/light': FRONT,
  forms: [...ROOT, ANSWERS, 'ngx-xqueue/forms/(outbox|private)'],
  'forms/private': [...ROOT, '@angular/common/http', 'ngx-xqueue/storage/private'],
  'forms/outbox': [...HTTP, ANSWERS, HTTP_PARTS, 'ngx-xqueue/(http|(forms|storage)/private)'],
  tus: [...HTTP, ...LIGHT, ANSWERS, 'ngx-xqueue/auto', 'tus-js-client'],
  otel: [...FRONT, ...ROOT, '@opentelemetry/api'],
  devtools: DEVTOOLS,
  schematics: ['@angular-devkit/schematics', '@schematics/angular/utility', 'typescript'],
  testing: [...ROOT, '@angular/common/http(/testing)?', HTTP_PARTS],
};

const TESTS = ['**/*.spec.ts', '**/*.spec-helper.ts', '**/*.type-test.ts', 'test/**'];

/** Where an assignment is all that happens. */
const STATEMENT_PLACES = 'ExpressionStatement, ForStatement, ArrowFunctionExpression';

const restrictImports = (...patterns) => ({ 'no-restricted-imports': ['error', { patterns }] });

export default defineConfig(
  {
    ignores: ['dist', 'out-tsc', 'tmp', '.angular', 'site/pages', 'site/.vitepress/{cache,.temp}'],
  },
  {
    files: ['**/*.{js,mjs,cjs}'],
    extends: [js.configs.recommended],
    languageOptions: { globals: { ...globals.node, ...globals.browser } },
  },
  {
    files: ['**/*.ts'],
    extends: [
      js.configs.recommended,
      ts.configs.recommended,
      ts.configs.stylistic,
      angular.configs.tsRecommended,
    ],
    processor: angular.processInlineTemplates,
  },
  {
    files: ['projects/**/*.ts', 'src/**/*.ts'],
    ignores: TESTS,
    plugins: { local: { rules: { 'no-import-cycles': noImportCycles } } },
    rules: {
      'local/no-import-cycles': 'error',
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
    },
  },
  {
    files: ['projects/**/*.ts'],
    ignores: TESTS,
    rules: {
      'no-restricted-syntax': [
        'error',
        {
          selector: `:not(${STATEMENT_PLACES}) > :matches(AssignmentExpression, UpdateExpression), SequenceExpression`,
          message: 'Give each effect a statement of its own.',
        },
      ],
    },
  },
  {
    files: ['**/*.ts'].flatMap((ts) => TESTS.map((tests) => [ts, tests])),
    rules: { '@typescript-eslint/no-empty-function': 'off' },
  },
  {
    files: ['**/*.html'],
    extends: [angular.configs.templateRecommended, angular.configs.templateAccessibility],
  },
  Object.entries(ALLOWED_IMPORTS).map(([folder, allowed]) => ({
    files: [`projects/ngx-xqueue/${folder}/**/*.ts`],
    ignores: TESTS,
    rules: restrictImports(
      {
        regex: `^(?!\\.|(${allowed.join('|')})$)`,
        message: `This entry point may import only ${allowed.join(', ') || 'its own files'}.`,
      },
      {
        regex: `\\.\\./(${Object.keys(ALLOWED_IMPORTS).join('|')})/`,
        message: 'Import another entry point by its package name.',
      },
    ),
  })),
  {
    files: ['src/**/*.ts'],
    rules: restrictImports(
      { group: ['**/projects/**'], message: 'The demo uses only the public API.' },
      { group: ['ngx-xqueue', 'ngx-xqueue/*'], importNamePattern: '^ɵ' },
    ),
  },
);
