import { defineConfig, type TestProjectConfiguration } from 'vitest/config'
import { inSharedProcess } from './vitest.config.ts'

const onCluster = 'test/long/cluster-setup.ts'
const onReplicaSet = 'test/support/global-setup.ts'

/** With the tests of `npm test` whose outcome rests on MongoDB: writes, history, paging, relations, import and backup. */
const onEverySeries = [
  'test/long/series/*.test.ts',
  'test/api/{resources,doc-types,history,paging,joins,search-relations,locale,pointers}.test.ts',
  'test/storage/{kinds,collation}.test.ts',
  'test/models/{hooks,no-damage}.test.ts',
  'test/effects/{undo,referrers}.test.ts',
  'test/transfer/{import,bulk,round-trip}.test.ts',
  'lib/server/backup/restore.test.ts',
]

/** The files with tests that run once for each release of Mongoose, and have its number in their name. */
const onEveryMongoose = [
  'lib/collections/models/bson-values.test.ts',
  'test/models/!(self-test).test.ts',
  'test/effects/{previews,recording,undo}.test.ts',
  'test/storage/index-builds.test.ts',
  'test/transfer/rehearsal.test.ts',
]

/** `npm test` has the newest 8 and 9. */
const onOlderMongoose = { provide: { mongoosePackages: ['mongoose6', 'mongoose7', 'mongoose8.0'] } }

function project(
  name: string,
  globalSetup: string | string[],
  include: string[],
  more = {},
): TestProjectConfiguration {
  return { extends: true, test: { name, globalSetup, include, ...more } }
}

/** `scripts/test-long.js` runs each project on the series of MongoDB that it is for. */
export default defineConfig({
  resolve: { alias: { '@': import.meta.dirname } },
  test: {
    testTimeout: 120_000,
    hookTimeout: 180_000,
    maxWorkers: 2,
    provide: { isLong: true },
    projects: [
      project('cluster', onCluster, ['test/long/cluster/*.test.ts', ...onEverySeries], inSharedProcess),
      project('replica-set', onReplicaSet, onEverySeries, inSharedProcess),
      project('approvals', onReplicaSet, ['test/approvals/matrix.test.ts']),
      project('mongoose', onReplicaSet, onEveryMongoose, { ...inSharedProcess, ...onOlderMongoose }),
      project('mongoose-self-test', [], ['test/models/self-test.test.ts'], onOlderMongoose),
      project('apps', [onReplicaSet, 'test/long/apps/set-up.ts'], ['test/long/apps/*.test.ts']),
      project('hosts', [onReplicaSet, 'test/long/hosts/set-up.ts'], ['test/long/hosts/*.test.ts']),
      project('deployments', onReplicaSet, ['test/long/deployments/*.test.ts']),
      project('s3', onReplicaSet, ['test/long/s3/*.test.ts']),
    ],
  },
})
