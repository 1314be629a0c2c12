import js from '@eslint/js';
import angular from 'angular-eslint';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';
import { noImportCycles } from './scripts/no-import-cycles.mjs';

const CORE = ['ngx-xqueue/private', 'ngx-xqueue/core'];
const ANGULAR = [...CORE, '@angular/core', 'rxjs'];
const ROOT = [...ANGULAR, 'ngx-xqueue/private/angular', 'ngx-xqueue'];
const HTTP = [...ROOT, '@angular/common', '@angular/common/http', 'ngx-xqueue/private/throttle'];
const DEVTOOLS = [...ROOT, '@angular/common', 'ngx-xqueue/private/(throttle|devtools(/panel)?)'];
/** All that is in the first bundle of an app with `autoThrottle()`. From core it takes only types. */
const LIGHT = ['ngx-xqueue/private(/(angular|throttle|http))?/light', 'ngx-xqueue/core'];
const FRONT = [...LIGHT, '@angular/core', '@angular/common(/http)?', 'rxjs'];

/** What each entry point's folder may import, besides its own files. Inner folders come later. */
const ALLOWED_IMPORTS = {
  private: ['ngx-xqueue/private/light'],
  'private/light': [],
  core: ['ngx-xqueue/private', 'eventemitter3'],
  'private/angular': [...ANGULAR, ...LIGHT],
  'private/angular/light': [...LIGHT, '@angular/core', 'rxjs'],
  'private/throttle': [...CORE, ...LIGHT],
  'private/throttle/light': LIGHT,
  'private/http': [...HTTP, ...LIGHT],
  'private/http/light': FRONT,
  'private/storage': CORE,
  runners: CORE,
  redis: CORE,
  tabs: [...CORE, 'ngx-xqueue/private/storage'],
  fetch: [...CORE, 'ngx-xqueue/private/throttle'],
  src: [...ANGULAR, 'ngx-xqueue/private/angular'],
  auto: FRONT,
  http: [...HTTP, 'ngx-xqueue/private/http(/light)?'],
  forms: [...ROOT, 'ngx-xqueue/forms/outbox'],
  'forms/outbox': [...HTTP, 'ngx-xqueue/http', 'ngx-xqueue/private/(http(/light)?|storage)'],
  'private/devtools': DEVTOOLS,
  devtools: DEVTOOLS,
  schematics: ['@angular-devkit/schematics', '@schematics/angular/utility', 'typescript'],
  testing: [...ROOT, '@angular/common/http(/testing)?', 'ngx-xqueue/private/http(/light)?'],
};

const TESTS = ['**/*.spec.ts', '**/*.spec-helper.ts', '**/*.type-test.ts', 'test/**'];

/** Where an assignment is all that happens. */
const STATEMENT_PLACES = 'ExpressionStatement, ForStatement, ArrowFunctionExpression';

const restrictImports = (...patterns) => ({ 'no-restricted-imports': ['error', { patterns }] });

export default defineConfig(
  { ignores: ['dist', 'out-tsc', 'tmp', '.angular'] },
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
