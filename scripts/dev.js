import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { createServer } from 'node:net'
import { join } from 'node:path'
import { installIfNeeded } from './install.js'
import { root } from './run.js'
import { serverBundle } from './server-bundle.js'

// `next dev` reloads the pages. In front of it runs `fieldbook serve`, restarted when its sources change.
installIfNeeded()
const { context } = await import('esbuild')
const outdir = join(root, 'node_modules', '.cache', 'fieldbook-dev')

const probe = createServer().listen(0, '127.0.0.1')
await once(probe, 'listening')
const pagesPort = String(probe.address().port)
await once(probe.close(), 'close')

const nextCli = join(root, 'node_modules', 'next', 'dist', 'bin', 'next')
const pages = spawn(process.execPath, [nextCli, 'dev', '--hostname', '127.0.0.1', '--port', pagesPort], {
  env: { ...process.env, NEXT_TELEMETRY_DISABLED: '1' },
  stdio: ['ignore', 'ignore', 'inherit'],
})

let server
async function stopServer() {
  if (server?.kill()) await once(server, 'exit')
}

async function restartServer({ errors }) {
  if (errors.length > 0) return
  await stopServer()
  server = spawn(process.execPath, [join(outdir, 'cli.mjs'), 'serve', ...process.argv.slice(2)], {
    env: { ...process.env, FIELDBOOK_DEV_PAGES_PORT: pagesPort },
    stdio: 'inherit',
  })
}

const plugin = {
  name: 'development',
  setup(build) {
    build.onResolve({ filter: /^\.\/pages\/start\.ts$/ }, () => ({
      path: join(root, 'scripts', 'dev-pages.js'),
    }))
    build.onEnd(restartServer)
  },
}
const watcher = await context({
  ...serverBundle,
  outdir,
  outExtension: { '.js': '.mjs' },
  plugins: [...serverBundle.plugins, plugin],
})
await watcher.watch()

await new Promise((resolve) => ['SIGINT', 'SIGTERM'].forEach((signal) => process.on(signal, resolve)))
pages.kill()
await stopServer()
process.exit()
