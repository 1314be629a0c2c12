import js from '@eslint/js';
import angular from 'angular-eslint';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';
import { noImportCycles } from './scripts/no-import-cycles.mjs';
import { noUpwardImports } from './scripts/no-upward-imports.mjs';

const ANGULAR = ['@angular/core', '@angular/common', 'rxjs'];
const HTTP = [...ANGULAR, '@angular/common/http'];

/** The packages that each folder of the library may import. Inner folders come later. */
const ALLOWED_PACKAGES = {
  '**': [],
  queue: ['eventemitter3'],
  angular: ANGULAR,
  'angular/monitoring/tracing': [...ANGULAR, '@opentelemetry/api'],
  http: HTTP,
  tasks: ANGULAR,
  'tasks/uploads': HTTP,
  forms: HTTP,
  devtools: ANGULAR,
  testing: [...HTTP, '@angular/common/http/testing'],
  schematics: ['@angular-devkit/schematics', '@schematics/angular/utility', 'typescript'],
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
    plugins: {
      local: {
        rules: { 'no-import-cycles': noImportCycles, 'no-upward-imports': noUpwardImports },
      },
    },
    rules: {
      'local/no-import-cycles': 'error',
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
    },
  },
  {
    files: ['projects/**/*.ts'],
    ignores: TESTS,
    rules: {
      'local/no-upward-imports': 'error',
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
  Object.entries(ALLOWED_PACKAGES).map(([folder, allowed]) => ({
    files: [`projects/ngx-xqueue/${folder}/**/*.ts`],
    ignores: TESTS,
    rules: restrictImports({
      regex: `^(?!\\.|(${allowed.join('|')})$)`,
      message: `This folder may import ${allowed.join(', ') || 'no package'}. Import the library's files by their paths.`,
    }),
  })),
  {
    files: ['src/**/*.ts'],
    rules: restrictImports({
      regex: '/projects/(?!ngx-xqueue/devtools/timeline/)',
      message: "The demo uses only the public API, and the devtools' timeline.",
    }),
  },
);
