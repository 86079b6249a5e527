import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { join } from 'node:path'
import { install } from '../bench/support/install.js'
import { root, scriptOf } from './run.js'

/** A target spends much of its time waiting for servers and installs. */
const AT_ONCE = 2

/** A shard moves one chunk at a time, so two files that each move one would collide. */
const inTurn = '--no-file-parallelism'

/** The project of vitest.long.config.ts that each runs, the series of MongoDB that it runs on, and any flags. */
const targets = {
  'cluster-8.0': ['cluster', '8.0', inTurn],
  apps: ['apps', '8.0'],
  hosts: ['hosts', '8.0'],
  'cluster-7.0': ['cluster', '7.0', inTurn],
  mongoose: ['mongoose*', '8.0', '--testNamePattern', 'Mongoose \\d+\\.'],
  approvals: ['approvals', '8.0'],
  '6.0': ['replica-set', '6.0'],
  deployments: ['deployments', '8.0'],
  8.3: ['replica-set', '8.3'],
  s3: ['s3', '8.0'],
}

const [only, ...filters] = process.argv.slice(2)
if (only && !Object.hasOwn(targets, only)) {
  console.error(`There is no target "${only}". Choose one of ${Object.keys(targets).join(', ')}.`)
  process.exit(1)
}

await import('./build.js')
const { condaMongod } = await import('./conda-mongod.js')
// Here, or two targets could install them at the same time.
install(join(root, 'test/plugins'))
const waiting = only ? [only] : Object.keys(targets)
const mongods = new Map()
for (const series of new Set(waiting.map((name) => targets[name][1])))
  mongods.set(series, (await condaMongod(series)).path)

/** Among others, its output is printed in one piece when it has ended. */
async function runTarget(name) {
  const [project, series, ...flags] = targets[name]
  const started = Date.now()
  console.log(`\n${name}…`)
  const args = ['run', '--config', 'vitest.long.config.ts', '--project', project, ...flags, ...filters]
  const vitest = spawn(process.execPath, [scriptOf('vitest'), ...args], {
    cwd: root,
    stdio: only ? 'inherit' : 'pipe',
    // A server that is already running would be of another series.
    env: {
      ...process.env,
      FIELDBOOK_MONGOD: mongods.get(series),
      FIELDBOOK_TEST_MONGODB_URI: '',
      FIELDBOOK_TEST_CLUSTER_URI: '',
    },
  })
  const output = []
  for (const stream of [vitest.stdout, vitest.stderr]) stream?.on('data', (piece) => output.push(piece))
  const [status] = await once(vitest, 'close')
  process.stdout.write(Buffer.concat(output))
  console.log(
    `${name} ${status === 0 ? 'passed' : 'FAILED'} in ${Math.round((Date.now() - started) / 1000)} s.`,
  )
  if (status !== 0) process.exitCode = 1
}

await Promise.all(
  Array.from({ length: AT_ONCE }, async () => {
    while (waiting.length > 0) await runTarget(waiting.shift())
  }),
)
