import { execFile } from 'node:child_process'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { root } from './cli.ts'

/** Runs a program in a folder, and gives its output. */
export async function run(cwd: string, command: string, ...args: string[]) {
  // What `npm test` tells its children about this package must not reach an install of another.
  const env = Object.fromEntries(
    Object.entries(process.env).filter(
      ([name]) => !/^npm_(package|lifecycle|config_local)|^NODE_ENV$/.test(name),
    ),
  )
  return (await promisify(execFile)(command, args, { cwd, env, maxBuffer: 2 ** 26 })).stdout
}

/** Installs what the folder's lock file holds, and these. */
export async function install(folder: string, ...sources: string[]) {
  await run(folder, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', ...sources)
}

/** Packs this checkout into a folder, and gives the tarball's path. */
export async function pack(folder: string, ...flags: string[]) {
  const name = await run(root, 'npm', 'pack', '--silent', '--pack-destination', folder, ...flags)
  return join(folder, name.trim())
}
