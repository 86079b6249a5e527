import { Command } from 'commander'
import manifest from '../../package.json' with { type: 'json' }
import { backupCommand, restoreCommand } from './commands/backup.ts'
import { checkCommand } from './commands/check.ts'
import { exportCommand } from './commands/export.ts'
import { importCommand } from './commands/import.ts'
import { introspectCommand } from './commands/introspect.ts'
import { serveCommand } from './commands/serve.ts'
import { typesCommand } from './commands/types.ts'
import { userCommand } from './commands/user.ts'

export function createProgram(): Command {
  return new Command('fieldbook')
    .description('An admin console, a REST API and type documentation for MongoDB.')
    .version(manifest.version)
    .addCommand(serveCommand())
    .addCommand(checkCommand())
    .addCommand(typesCommand())
    .addCommand(introspectCommand())
    .addCommand(importCommand())
    .addCommand(exportCommand())
    .addCommand(userCommand())
    .addCommand(backupCommand())
    .addCommand(restoreCommand())
}
