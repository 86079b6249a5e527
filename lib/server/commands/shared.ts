import { userInfo } from 'node:os'
import { Command, Option } from 'commander'
import { asCaller } from '../../engine/as-caller.ts'
import type { Call, Catalog } from '../../engine/call.ts'
import type { Caller } from '../../protocol/manifest.ts'
import { openInstance, type Instance } from '../instance.ts'
import { readSettings } from '../config/read-settings.ts'
import type { Flags } from '../config/settings.ts'

export type DatabaseFlags = Pick<
  Flags,
  'config' | 'database' | 'stateDatabase' | 'dataDir' | 'demo' | 'allowWrites' | 'readOnly'
>

/** A command with the flags that choose a config and a database. */
export function databaseCommand(name: string): Command {
  return new Command(name)
    .option('--config <file>', 'config file (default: fieldbook.config.ts, .js, .mjs or .cjs)')
    .option('--database <uri>', 'MongoDB connection string (default: MONGODB_URI, or the embedded MongoDB)')
    .option(
      '--state-database <uri>',
      'where to keep accounts and history (default: FIELDBOOK_STATE_URI, or the same database)',
    )
    .option('--data-dir <folder>', 'data folder of the embedded MongoDB (default: .fieldbook)')
    .addOption(mongooseOption())
    .addOption(
      new Option('--demo', 'use the demo shop, in the embedded MongoDB').conflicts([
        'config',
        'database',
        'stateDatabase',
      ]),
    )
}

/** It sets the variable, which is what the loader of the project's files reads. */
export function mongooseOption(): Option {
  return new Option(
    '--mongoose <package>',
    'package that your files get for "mongoose" (default: FIELDBOOK_MONGOOSE)',
  ).argParser((name) => (process.env.FIELDBOOK_MONGOOSE = name))
}

/** One that can change documents, which a database without a config allows only on request. */
export function writingCommand(name: string): Command {
  return databaseCommand(name).option('--allow-writes', 'allow changes to a database that has no config')
}

/** Opens the config and the database, works as an admin, and closes them again. */
export async function withCall<Result>(
  flags: DatabaseFlags,
  work: (call: Call, instance: Instance) => Promise<Result>,
): Promise<Result> {
  const instance = await openInstance(await readSettings(flags), 'command')
  try {
    const call: Call = { runtime: instance.runtime, caller: terminalCaller(), via: 'cli' }
    return await asCaller(call, () => work(call, instance))
  } finally {
    await instance.close()
  }
}

/** Opens the database only when there is no config to say what the collections are. */
export async function loadCatalog(flags: DatabaseFlags): Promise<Catalog> {
  const settings = await readSettings(flags)
  return settings.mode === 'bare' ? withCall(flags, async ({ runtime }) => runtime) : settings.catalog
}

function terminalCaller(): Caller {
  return { id: 'cli', name: `${systemUser()} (command line)`, kind: 'cli', roles: ['admin'] }
}

function systemUser(): string {
  try {
    return userInfo().username
  } catch {
    // A container may run under an id that has no name.
    return 'Someone'
  }
}
