import { existsSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { root, runNpm } from './run.js'

function readJson(...path) {
  const file = join(root, ...path)
  return existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')) : undefined
}

function isInstalled() {
  return Object.entries(readJson('package-lock.json').packages).every(
    ([path, { version, optional, devOptional }]) =>
      optional || devOptional || readJson(path, 'package.json')?.version === version,
  )
}

export function installIfNeeded() {
  if (isInstalled()) return
  console.error('Installing packages (once)…')
  // No dependency needs an install script, and this package's own would build too early.
  runNpm(['ci', '--include=dev', '--ignore-scripts', '--no-audit', '--no-fund'])
}
