import type { Command } from 'commander'
import { findConfigFile } from '../config/load.ts'
import { PlainError } from '../plain-error.ts'
import { databaseCommand, loadCatalog, type DatabaseFlags } from './shared.ts'

export function checkCommand(): Command {
  return databaseCommand('check')
    .description('report every mistake in the config')
    .action(async (flags: DatabaseFlags) => {
      // Falling back on the demo would let a check in the wrong folder pass.
      if (!flags.demo && !flags.database && !findConfigFile(flags.config)) {
        throw new PlainError(
          'There is no fieldbook.config.ts, .js, .mjs or .cjs here. Name a config with --config.',
        )
      }
      const names = [...(await loadCatalog(flags)).collections.keys()]
      console.log(`The config is valid. Collections: ${names.join(', ') || 'none'}.`)
    })
}
