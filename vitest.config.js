import { defineConfig } from 'vitest/config';

const MINUTE = 60_000;

const withEngine = {
  globalSetup: 'test/support/prepare-engine.ts',
  env: { COQTAINER_REGISTRY: 'none' },
  hookTimeout: 10 * MINUTE,
};

export default defineConfig({
  // Node 20 cannot run `await using` as it is written.
  oxc: { target: 'node20' },
  test: {
    maxWorkers: 2,
    // Loading the library again for every test file would take a third of the unit tests' time.
    isolate: false,
    // The tests of deep terms spend most of their time collecting garbage in a small young generation.
    execArgv: ['--max-semi-space-size=64'],
    // The default of one second is too short on a machine that other tests keep busy.
    expect: { poll: { timeout: MINUTE / 2 } },
    setupFiles: ['test/support/match-patterns.ts', 'test/support/clean-up.ts'],
    projects: [
      {
        extends: true,
        test: {
          name: 'unit',
          include: ['test/**/*.test.ts'],
          exclude: ['**/*.{browser,docker,corpus,slow,image}.test.ts'],
          // Node reads these at every start, and no unit test uses TLS.
          env: { NODE_EXTRA_CA_CERTS: '' },
          testTimeout: MINUTE,
        },
      },
      {
        extends: true,
        test: { name: 'browser', include: ['test/**/*.browser.test.ts'], testTimeout: MINUTE },
      },
      {
        extends: true,
        test: {
          ...withEngine,
          name: 'docker',
          include: ['test/**/*.docker.test.ts'],
          testTimeout: 10 * MINUTE,
        },
      },
      {
        // test/runtime/apptainer.docker.test.ts runs it, as a user who has only Apptainer.
        extends: true,
        test: {
          ...withEngine,
          globalSetup: [],
          name: 'apptainer',
          include: ['test/{runtime/sandbox,guarantees/hostile-builds}.docker.test.ts'],
          testTimeout: 10 * MINUTE,
        },
      },
      {
        extends: true,
        test: {
          ...withEngine,
          name: 'corpus',
          include: ['test/**/*.corpus.test.ts'],
          testTimeout: 60 * MINUTE,
        },
      },
      {
        extends: true,
        test: {
          ...withEngine,
          name: 'slow',
          include: ['test/**/*.slow.test.ts'],
          testTimeout: 120 * MINUTE,
        },
      },
      {
        extends: true,
        test: {
          ...withEngine,
          globalSetup: [],
          name: 'image',
          include: ['test/**/*.image.test.ts'],
          testTimeout: 10 * MINUTE,
        },
      },
    ],
  },
});
