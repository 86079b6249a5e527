import { Command } from 'commander'
import manifest from '../../../package.json' with { type: 'json' }
import { backupCommand, restoreCommand } from './backup.ts'
import { checkCommand } from './check.ts'
import { exportCommand } from './export.ts'
import { filesCommand } from './files.ts'
import { importCommand } from './import.ts'
import { initCommand } from './init.ts'
import { introspectCommand } from './introspect.ts'
import { serveCommand } from './serve.ts'
import { stateCommand } from './state.ts'
import { typesCommand } from './types.ts'
import { userCommand } from './user.ts'

export function createProgram(): Command {
  return new Command('fieldbook')
    .description('An admin console, a REST API and type documentation for MongoDB.')
    .version(manifest.version)
    .addCommand(initCommand())
    .addCommand(serveCommand())
    .addCommand(checkCommand())
    .addCommand(typesCommand())
    .addCommand(introspectCommand())
    .addCommand(importCommand())
    .addCommand(exportCommand())
    .addCommand(filesCommand())
    .addCommand(userCommand())
    .addCommand(backupCommand())
    .addCommand(restoreCommand())
    .addCommand(stateCommand())
}
