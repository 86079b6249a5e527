import { makeFolder, startServer } from '../../test/support/cli.ts'
import { startReplicaSet } from '../../test/support/mongod.ts'

/** Starts a fresh demo, and a replica set for tests with a config of their own, unless variables name running ones. */
export default async function setup() {
  const folder = makeFolder()
  const [demo, set] = await Promise.all([
    process.env.FIELDBOOK_TEST_URL ? undefined : startServer(['--demo'], { cwd: folder.path }),
    process.env.FIELDBOOK_TEST_MONGODB_URI ? undefined : startReplicaSet(),
  ])
  process.env.FIELDBOOK_TEST_URL ??= demo?.url
  process.env.FIELDBOOK_TEST_MONGODB_URI ??= set?.uri
  return async () => {
    await Promise.all([demo?.stop(), set?.stop()])
    folder.remove()
  }
}
