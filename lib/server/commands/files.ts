import { Command, InvalidArgumentError } from 'commander'
import { removeUpload, unusedUploads } from '../../engine/files/unused.ts'
import { refuseIfReadOnly } from '../../engine/permit.ts'
import { report } from '../output/progress.ts'
import { databaseCommand, withCall, type DatabaseFlags } from './shared.ts'

const HOUR_MS = 3_600_000
const DEFAULT_HOURS = 24

function parseHours(text: string): number {
  if (/^[1-9]\d{0,5}$/.test(text)) return Number(text)
  throw new InvalidArgumentError('Give a whole number of hours, 1 or more.')
}

export function filesCommand(): Command {
  const unused = databaseCommand('unused')
    .description('list the files that were uploaded and never saved')
    .option(
      '--older-than <hours>',
      'leave out newer ones, which a form may still hold',
      parseHours,
      DEFAULT_HOURS,
    )
    .option('--remove', 'remove them from their stores')
    .action((flags: DatabaseFlags & { olderThan: number; remove?: boolean }) =>
      withCall(flags, async (call) => {
        const { runtime } = call
        if (flags.remove) refuseIfReadOnly(call)
        let count = 0
        for (const upload of await unusedUploads(runtime, new Date(Date.now() - flags.olderThan * HOUR_MS))) {
          if (flags.remove && !(await removeUpload(runtime, upload))) continue
          const { store, key, size, usedAt, name } = upload
          console.log([store, key, size, usedAt.toISOString(), name].join('\t'))
          count++
        }
        const files = `${count.toLocaleString('en')} unused ${count === 1 ? 'file' : 'files'}`
        report(
          flags.remove
            ? `Removed ${files}.`
            : `Found ${files}.${count > 0 ? ' Pass --remove to remove them.' : ''}`,
        )
      }),
    )
  return new Command('files').description('look after uploaded files').addCommand(unused)
}
