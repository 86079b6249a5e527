import type { Command } from 'commander'
import type { Db } from 'mongodb'
import { backUp, type Totals } from '../backup/back-up.ts'
import type { Expiry } from '../backup/load.ts'
import { restore } from '../backup/restore.ts'
import { namedDatabases } from '../database/model-connections.ts'
import { PlainError } from '../output/plain-error.ts'
import { report } from '../output/progress.ts'
import { readSettings } from '../config/read-settings.ts'
import type { Settings } from '../config/settings.ts'
import { readMeta, rebind, requireOwnState, requireStateMoved } from '../state/binding.ts'
import { withDatabases } from '../state/with-databases.ts'
import { databaseCommand, type DatabaseFlags } from './shared.ts'

export function backupCommand(): Command {
  return databaseCommand('backup')
    .description('write the whole database to a file: documents, indexes, accounts and history')
    .argument('<file>', 'the file to create')
    .action(async (file: string, flags: DatabaseFlags) => {
      const settings = await chosenSettings(flags)
      await withDatabases(settings, async (databases) => {
        const { teamDb: db, stateDb } = databases
        await requireStateMoved(databases)
        if (stateDb !== db) await requireOwnState(databases)
        console.log(
          `Saved ${describeTotals(await backUp(db, file, stateDb))} from ${namesOf(db, stateDb)} to ${file}.`,
        )
        if (!(await readMeta(stateDb)))
          report(
            'It has no accounts or history. If those are in another database, name it in --state-database.',
          )
        for (const other of new Set(namedDatabases(settings.catalog).values()))
          if (other !== db.databaseName)
            report(`The database "${other}" is not in this file. To save it, name it in --database.`)
      })
    })
}

export function restoreCommand(): Command {
  return databaseCommand('restore')
    .description('load a backup into a database')
    .argument('<file>', 'a file that "backup" wrote')
    .option('--replace', 'discard what the backup’s collections hold now')
    .option('--expire', 'also restore TTL indexes that will delete documents of the backup')
    .action(async (file: string, flags: DatabaseFlags & { replace?: boolean; expire?: boolean }) => {
      const settings = await chosenSettings(flags)
      if (settings.config.readOnly) throw new PlainError('The config says readOnly, so nothing was restored.')
      await withDatabases(settings, async (databases) => {
        const { teamDb: db, stateDb } = databases
        await requireStateMoved(databases)
        if (stateDb !== db) await requireOwnState(databases, { mayBeEmptied: true })
        const restored = await restore(db, file, {
          stateDb,
          replace: flags.replace ?? false,
          expire: flags.expire,
          onExpiry: (expiry) => report(describeExpiry(expiry)),
        })
        await rebind(databases)
        console.log(`Restored ${describeTotals(restored)} into ${namesOf(db, stateDb)}.`)
      })
    })
}

/** A nightly backup that was started in the wrong folder must fail, not save the demo. */
export async function chosenSettings(flags: DatabaseFlags): Promise<Settings> {
  const settings = await readSettings(flags)
  if (settings.mode !== 'demo' || flags.demo) return settings
  throw new PlainError(
    'There is no config here and no database was named. Pass --config, --database or --demo.',
  )
}

function namesOf(...databases: Db[]): string {
  return [...new Set(databases)].map(({ databaseName }) => `"${databaseName}"`).join(' and ')
}

export function describeTotals({ collections, documents }: Totals): string {
  return `${count(documents, 'document')} in ${count(collections, 'collection')}`
}

function describeExpiry({ collection, index, documents, isRestored }: Expiry): string {
  const rule = `${index ? `The TTL index ${index}` : 'The option expireAfterSeconds'} of "${collection}"`
  const expired = `${count(documents, 'document')} of the backup`
  return isRestored
    ? `${rule} will delete ${expired}.`
    : `${rule} would delete ${expired}, so that expiry is left out. Pass --expire to restore it too.`
}

function count(n: number, noun: string): string {
  return `${n.toLocaleString('en')} ${noun}${n === 1 ? '' : 's'}`
}
