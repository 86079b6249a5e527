import { turnOffAutoBuild } from '../../collections/models/internals/connections.ts'
import { findConfigFile, loadConfigFile } from './load.ts'
import { loadEnvFilesOf, readEnvironment } from './environment.ts'
import { PlainError } from '../output/plain-error.ts'
import { resolveSettings, type Flags, type Settings } from './settings.ts'

/** Chooses between a config, a bare database and the demo. */
export async function readSettings(flags: Flags): Promise<Settings> {
  // As from an unset shell variable. Falling back on a default could mean the wrong database.
  const empty = (['database', 'stateDatabase', 'config', 'dataDir', 'host'] as const).find(
    (name) => flags[name] === '',
  )
  if (empty)
    throw new PlainError(`--${empty.replace(/[A-Z]/, (first) => `-${first.toLowerCase()}`)} is empty.`)
  // A model file that connects by itself reads this variable, and must not reach another database.
  if (flags.database) process.env.MONGODB_URI = flags.database
  const file = flags.demo ? undefined : findConfigFile(flags.config)
  if (file) loadEnvFilesOf(file)
  const environment = readEnvironment()
  if (file) {
    const settings = resolveSettings('config', await loadConfigFile(file), flags)
    // A model may come from another copy of Mongoose than the config's own, and be connecting already.
    for (const { model } of settings.catalog.collections.values()) if (model) turnOffAutoBuild(model)
    return settings
  }
  if (!flags.demo && (environment.MONGODB_URI ?? environment.DATABASE))
    return resolveSettings('bare', {}, flags)
  if (flags.stateDatabase) throw new PlainError('--state-database needs a config or --database.')
  const { demoConfig, seedDemo } = await import('../demo.ts')
  return { ...resolveSettings('demo', demoConfig, flags), seed: seedDemo }
}
