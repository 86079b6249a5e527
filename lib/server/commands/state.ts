import { Command } from 'commander'
import { PlainError } from '../output/plain-error.ts'
import { rebind } from '../state/binding.ts'
import { moveState } from '../state/move.ts'
import { withDatabases } from '../state/with-databases.ts'
import { chosenSettings, describeTotals } from './backup.ts'
import { databaseCommand, type DatabaseFlags } from './shared.ts'

export function stateCommand(): Command {
  const move = databaseCommand('move')
    .description('move accounts and history out of your database, into the state database')
    .action(async (flags: DatabaseFlags) =>
      withDatabases(await chosenSettings(flags), async (databases) => {
        const moved = describeTotals(await moveState(databases))
        console.log(`Moved ${moved} to "${databases.stateDb.databaseName}".`)
      }),
    )
  const bind = databaseCommand('rebind')
    .description('say that your database has moved, and that the state database is still its own')
    .action(async (flags: DatabaseFlags) =>
      withDatabases(
        await chosenSettings(flags),
        async (databases) => {
          const [team, state] = [databases.teamDb.databaseName, databases.stateDb.databaseName]
          if (!(await rebind(databases))) throw new PlainError(`"${state}" holds no accounts or history.`)
          console.log(`The accounts and history in "${state}" now belong to "${team}".`)
        },
        { isStateOfServer: true },
      ),
    )
  return new Command('state')
    .description('manage the database that holds accounts and history')
    .addCommand(move)
    .addCommand(bind)
}
