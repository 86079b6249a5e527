import { createHash } from 'node:crypto'
import { existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { installIfNeeded } from './install.js'
import { root, runTool } from './run.js'
import { serverBundle } from './server-bundle.js'

const sourceFolders = ['app', 'components', 'examples', 'lib', 'models', 'scripts']
const sourceFiles = [
  'instrumentation-client.ts',
  'next.config.js',
  'package-lock.json',
  'postcss.config.js',
  'proxy.ts',
]
// In `.next`, so that a `next build` run by hand takes it away.
const stampFile = join(root, '.next', 'sources.sha256')

function hashOfSources() {
  const nested = sourceFolders.flatMap((folder) =>
    readdirSync(join(root, folder), { recursive: true }).map((name) => join(folder, name)),
  )
  const hash = createHash('sha256')
  for (const name of [...sourceFiles, ...nested].sort()) {
    const path = join(root, name)
    if (!/\.test\.tsx?$/.test(name) && statSync(path).isFile()) hash.update(name).update(readFileSync(path))
  }
  return hash.digest('hex')
}

async function build() {
  console.error('Building the server…')
  rmSync(join(root, 'dist'), { recursive: true, force: true })
  await (await import('esbuild')).build(serverBundle)
  runTool('typescript', ['--project', 'scripts/tsconfig.declarations.json'])
  // TypeScript lets a project of either kind import types that are marked so, as Node.js does the code.
  writeFileSync(join(root, 'dist', 'declarations', 'package.json'), '{ "type": "commonjs" }\n')

  console.error('Building the console (a minute or two)…')
  // Turbopack reaches packages through symbolic links, which `npm pack` drops.
  runTool('next', ['build', '--webpack'], {
    env: { ...process.env, NODE_ENV: 'production', NEXT_TELEMETRY_DISABLED: '1' },
    stdio: ['inherit', 'ignore', 2],
  })
}

// Importing this file leaves the packages installed and the build up to date.
installIfNeeded()
const sources = hashOfSources()
const built = existsSync(stampFile) && existsSync(join(root, 'dist')) && readFileSync(stampFile, 'utf8')
if (built !== sources) {
  rmSync(stampFile, { force: true })
  await build()
  writeFileSync(stampFile, sources)
}
