import { spawnSync } from 'node:child_process'
import { readFileSync } from 'node:fs'
import { dirname, join } from 'node:path'

export const root = dirname(import.meta.dirname)

/** Runs a program to its end, and ends this one if it fails. Its output goes to standard error. */
export function run(command, args, options = {}) {
  const { status, error } = spawnSync(command, args, { cwd: root, stdio: ['inherit', 2, 2], ...options })
  if (error) console.error(error.message)
  if (status !== 0) process.exit(status ?? 1)
}

export function runNpm(args, options) {
  run('npm', args, { shell: process.platform === 'win32', ...options })
}

/** The command of an installed package. Not from `.bin`: on Windows that takes a shell, which splits a path at its spaces. */
export function scriptOf(packageName) {
  const folder = join(root, 'node_modules', packageName)
  const { bin } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'))
  const [script] = typeof bin === 'string' ? [bin] : Object.values(bin)
  return join(folder, script)
}

export function runTool(packageName, args, options) {
  run(process.execPath, [scriptOf(packageName), ...args], options)
}
