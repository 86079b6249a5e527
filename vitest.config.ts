import { defaultExclude, defineConfig } from 'vitest/config'

/** Loading Fieldbook takes longer than the tests of many a file, so those in these folders share a process. */
const sharingFolders = 'test/{agents,api,approvals,effects,insight,models,security,storage,transfer}'

/** But for these, which use the default Mongoose, or test what a process does only once. */
const needOwnProcess = ['bare', 'command-line', 'crash', 'self-test']

const sharing = `${sharingFolders}/!(${needOwnProcess.join('|')}).test.ts`

export const inSharedProcess = { isolate: false, setupFiles: 'test/support/shared-process.ts' }

const common = { testTimeout: 30_000, hookTimeout: 60_000, alias: { '@': import.meta.dirname } }

export default defineConfig({
  test: {
    globalSetup: 'test/support/global-setup.ts',
    maxWorkers: 2,
    projects: [
      {
        test: {
          ...common,
          name: 'own',
          include: ['{app,components,examples,lib,models,test}/**/*.test.{ts,tsx}'],
          exclude: [...defaultExclude, 'test/long/**', sharing],
        },
      },
      { test: { ...common, ...inSharedProcess, name: 'shared', include: [sharing] } },
    ],
  },
})
