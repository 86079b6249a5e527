import { join, relative } from 'node:path'
import { root } from './run.js'

/** Checking a config needs little of these two, and an application with releases of its own would pay for loading ours. */
const standInsFor = {
  mongodb: /^lib.(fields.|collections.(plain|domain.compile|models.bson-values)\.ts)/,
  mongoose: /^lib.server.config.collections\.ts/,
}

const standIns = {
  name: 'stand-ins',
  setup(build) {
    build.onResolve({ filter: /^mongo(db|ose)$/ }, ({ path, importer }) =>
      standInsFor[path].test(relative(root, importer))
        ? { path: join(root, 'scripts', 'stand-ins', `${path}.js`) }
        : undefined,
    )
    // Half of zod is its messages in other languages. It imports the English ones apart.
    build.onLoad({ filter: /zod.v4.locales.index\.js$/ }, () => ({ contents: 'export {}' }))
  },
}

/** How esbuild turns the server's TypeScript into what Node.js runs. Packages stay outside, but for a few. */
export const serverBundle = {
  absWorkingDir: root,
  entryPoints: {
    cli: 'lib/server/cli.ts',
    index: 'lib/server/index.ts',
    'init-worker': 'lib/server/init/worker.ts',
    'pages-worker': 'lib/server/pages/worker.ts',
    types: 'lib/types/index.ts',
  },
  outdir: 'dist',
  bundle: true,
  splitting: true,
  packages: 'external',
  alias: {
    // Left outside, it would get the driver of a project on Mongoose 8, whose ObjectIds our driver refuses.
    'better-auth/adapters/mongodb': './node_modules/@better-auth/mongo-adapter/dist/index.mjs',
    // An application would wait for their many small files as it starts.
    lucide: './node_modules/lucide/dist/esm/lucide.mjs',
    'mingo/updater': './node_modules/mingo/esm/updater.js',
    zod: './node_modules/zod/index.js',
  },
  plugins: [standIns],
  platform: 'node',
  format: 'esm',
  target: 'node20',
  logLevel: 'warning',
}
