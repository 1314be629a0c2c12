import js from '@eslint/js';
import angular from 'angular-eslint';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';

const ANGULAR = ['@angular/core', 'rxjs'];
const HTTP = [...ANGULAR, '@angular/common', '@angular/common/http', 'ngx-xqueue'];

/** What each entry point's folder may import, besides its own files. */
const ALLOWED_IMPORTS = {
  core: ['eventemitter3'],
  runners: ['ngx-xqueue/core'],
  tabs: ['ngx-xqueue/core'],
  redis: ['ngx-xqueue/core'],
  src: [...ANGULAR, 'ngx-xqueue/core'],
  http: HTTP,
  forms: [...ANGULAR, 'ngx-xqueue', 'ngx-xqueue/forms/outbox'],
  'forms/outbox': [...HTTP, 'ngx-xqueue/http', 'idb'],
  schematics: ['@angular-devkit/schematics', '@schematics/angular/utility', 'typescript'],
  testing: ['@angular/core', 'ngx-xqueue'],
};

const TESTS = ['**/*.spec.ts', '**/*.spec-helper.ts', '**/*.type-test.ts', 'test/**'];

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
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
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
        message: `This entry point may import only ${allowed.join(', ')}.`,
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
