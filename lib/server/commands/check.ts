import type { Command } from 'commander'
import { verifyMailServer } from '../../auth/mail/smtp.ts'
import { selfTestModels } from '../../collections/models/compile.ts'
import { describeNotices } from '../../collections/notices.ts'
import type { Catalog } from '../../engine/call.ts'
import { messageOf } from '../../errors.ts'
import { findConfigFile } from '../config/load.ts'
import { readSettings } from '../config/read-settings.ts'
import { PlainError } from '../output/plain-error.ts'
import { checkData } from './check-data.ts'
import { databaseCommand, loadCatalog, withCall, type DatabaseFlags } from './shared.ts'

export function checkCommand(): Command {
  return databaseCommand('check')
    .description('report every mistake in the config, what was guessed, and what cannot be honoured')
    .option('--data', 'also scan every document, and fail if any is invalid')
    .option('--mail', 'also sign in to the mail server, and fail if that cannot be done')
    .action(async (flags: DatabaseFlags & { data?: boolean; mail?: boolean }) => {
      // Falling back on the demo would let a check in the wrong folder pass.
      if (!flags.demo && !flags.database && !findConfigFile(flags.config)) {
        throw new PlainError(
          'There is no fieldbook.config.ts, .js, .mjs or .cjs here. Name a config with --config.',
        )
      }
      if (flags.mail) await checkMail(flags)
      // Read-only, so that a check builds no index.
      if (flags.data)
        return withCall({ ...flags, readOnly: true }, async (call) => {
          printNotices(call.runtime)
          await checkData(call)
          await requireWritable(call.runtime)
        })
      const catalog = await loadCatalog(flags)
      printNotices(catalog)
      await requireWritable(catalog)
      const names = [...catalog.collections.keys()]
      console.log(`The config is valid. Collections: ${names.join(', ') || 'none'}.`)
    })
}

function printNotices({ collections, warnings }: Catalog): void {
  process.stdout.write(describeNotices(collections.values()))
  for (const warning of warnings) console.log(warning)
}

async function checkMail(flags: DatabaseFlags): Promise<void> {
  const { mail } = (await readSettings(flags)).config
  if (!mail) throw new PlainError('The config has no `mail`.')
  const server = `The mail server ${new URL(mail.url).host}`
  await verifyMailServer(mail).catch((error: unknown) => {
    throw new PlainError(`${server} cannot be used: ${messageOf(error)}`)
  })
  console.log(`${server} can be reached.`)
}

async function requireWritable({ collections }: Catalog): Promise<void> {
  const reasons = await selfTestModels(collections.values())
  if (reasons.length > 0) throw new PlainError(reasons.join('\n'))
}
