import { existsSync, readFileSync, writeFileSync } from 'node:fs'
import { join, relative } from 'node:path'
import { root, runNpm } from '../../scripts/run.js'

/** Installs a folder's packages, unless they came from the lock that it has now. */
export function install(folder) {
  const lock = readFileSync(join(folder, 'package-lock.json'), 'utf8')
  const stamp = join(folder, 'node_modules', '.installed-lock.json')
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === lock) return
  console.error(`Installing packages in ${relative(root, folder)} (once)…`)
  runNpm(['ci', '--prefix', folder, '--ignore-scripts', '--no-audit', '--no-fund'])
  writeFileSync(stamp, lock)
}
