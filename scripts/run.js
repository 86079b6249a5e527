import { spawnSync } from 'node:child_process'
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

/** Runs the command of an installed package. */
export function runTool(name, args, options) {
  run(join(root, 'node_modules', '.bin', name), args, { shell: process.platform === 'win32', ...options })
}
