import { runTool } from './run.js'

/** The project of vitest.long.config.ts that each runs, the series of MongoDB that it runs on, and any flags. */
const targets = {
  'cluster-8.0': ['cluster', '8.0'],
  'cluster-7.0': ['cluster', '7.0'],
  '6.0': ['replica-set', '6.0'],
  8.3: ['replica-set', '8.3'],
  mongoose: ['mongoose*', '8.0', '--testNamePattern', 'Mongoose \\d+\\.'],
  apps: ['apps', '8.0'],
  hosts: ['hosts', '8.0'],
  deployments: ['deployments', '8.0'],
  s3: ['s3', '8.0'],
}

const [only, ...filters] = process.argv.slice(2)
if (only && !Object.hasOwn(targets, only)) {
  console.error(`There is no target "${only}". Choose one of ${Object.keys(targets).join(', ')}.`)
  process.exit(1)
}

await import('./build.js')
const { condaMongod } = await import('./conda-mongod.js')
for (const name of only ? [only] : Object.keys(targets)) {
  const [project, series, ...flags] = targets[name]
  const started = Date.now()
  console.log(`\n${name}…`)
  const { path } = await condaMongod(series)
  runTool(
    'vitest',
    ['run', '--config', 'vitest.long.config.ts', '--project', project, ...flags, ...filters],
    {
      stdio: 'inherit',
      // A server that is already running would be of another series.
      env: {
        ...process.env,
        FIELDBOOK_MONGOD: path,
        FIELDBOOK_TEST_MONGODB_URI: '',
        FIELDBOOK_TEST_CLUSTER_URI: '',
      },
    },
  )
  console.log(`${name} passed in ${Math.round((Date.now() - started) / 1000)} s.`)
}
