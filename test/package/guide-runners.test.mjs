// The testing guide's specs in one new app, under each runner, with and without zone.js.
import assert from 'node:assert/strict';
import { readFileSync, rmSync } from 'node:fs';
import { test } from 'node:test';
import { root } from '../../scripts/run.mjs';
import { JEST, writeGuideSpecs, writeJestSetUp } from './guide-specs.mjs';
import { newApp } from './new-app.mjs';
import { pack } from './sources.mjs';

const KARMA = [
  'karma@6.4',
  'karma-chrome-launcher@3',
  'karma-coverage@2',
  'karma-jasmine@5',
  'jasmine-core@6',
  '@types/jasmine@6',
];

/** Shows that a run is of the kind that it is meant to be. */
const zoneSpec = (hasZone) => `import { NgZone } from '@angular/core';
import { TestBed } from '@angular/core/testing';

it('runs ${hasZone ? 'with' : 'without'} zone.js', () => {
  expect('Zone' in globalThis).toBe(${hasZone});
  expect(TestBed.inject(NgZone) instanceof NgZone).toBe(${hasZone});
});`;

const RUNNERS = {
  Vitest: {
    types: 'vitest/globals',
    run: (app, count) =>
      assert.match(app.ng('test', '--watch=false'), new RegExp(`Tests .*${count} passed`)),
  },
  Karma: {
    types: 'jasmine',
    run(app, count) {
      app.write('karma.conf.cjs', readFileSync(`${root}karma.conf.cjs`));
      const output = app.ng(
        'test',
        '--watch=false',
        '--runner=karma',
        '--runner-config=karma.conf.cjs',
      );
      assert.match(output, new RegExp(`Executed ${count} of ${count}.*SUCCESS`));
    },
  },
  Jest: {
    types: 'jest',
    run(app, count, hasZone) {
      writeJestSetUp(app);
      if (hasZone)
        app.write(
          'setup-jest.js',
          "require('jest-preset-angular/setup-env/zone').setupZoneTestEnv();",
        );
      const report = JSON.parse(app.run('node_modules/jest/bin/jest.js', '--json'));
      assert.equal(report.numPassedTests, count);
    },
  },
};

test("the testing guide's specs pass", async (t) => {
  const app = newApp(t);
  app.install(pack(), ...KARMA, ...JEST);
  rmSync(`${app.folder}/src/app/app.spec.ts`);
  const count = writeGuideSpecs(app) + 1;
  const tsconfig = app.read('tsconfig.spec.json');

  for (const hasZone of [false, true]) {
    if (hasZone) {
      app.install('zone.js@0.16');
      const workspace = JSON.parse(app.read('angular.json'));
      workspace.projects.app.architect.build.options.polyfills = ['zone.js'];
      app.write('angular.json', JSON.stringify(workspace));
    }
    app.write('src/app/zone.spec.ts', zoneSpec(hasZone));
    for (const [name, { types, run }] of Object.entries(RUNNERS)) {
      await t.test(`under ${name}, ${hasZone ? 'with' : 'without'} zone.js`, () => {
        app.write('tsconfig.spec.json', tsconfig.replace('vitest/globals', types));
        run(app, count, hasZone);
      });
    }
  }
});
