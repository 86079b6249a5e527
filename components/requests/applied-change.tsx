import { useQuery } from '@tanstack/react-query'
import type { ReactNode } from 'react'
import { Entry } from '@/components/history/entry'
import { LinkButton } from '@/components/ui/button'
import { Section } from '@/components/ui/page-layout'
import { changeQuery, useActivity } from '@/lib/client/data/history'
import { urls } from '@/lib/client/urls'
import type { ActivityEntry } from '@/lib/protocol/history'

function UndoableEntry({ entry }: { entry: ActivityEntry }): ReactNode {
  const { data: later } = useActivity({ collection: entry.collection, from: entry.at })
  const isUndone = later?.some(({ undoes }) => undoes === entry.changeId) ?? false
  return <Entry entry={entry} place="part" isUndone={isUndone} isLatest />
}

/** The entry that an approval left in history, unless that has been erased. */
export function AppliedChange({ changeId }: { changeId: string }): ReactNode {
  const { data: entry } = useQuery(changeQuery(changeId))
  if (!entry) return null
  const isKept = 'document' in entry && entry.action !== 'delete'
  const { collection } = entry
  const href = isKept
    ? `${urls.document(collection, entry.document.key)}?view=history`
    : urls.activity({ collection })
  const link = (
    <LinkButton size="sm" variant="ghost" href={href}>
      Show in {isKept ? 'its history' : 'Activity'}
    </LinkButton>
  )
  return (
    <Section title="What changed" actions={link}>
      <ol aria-label="What changed" className="card">
        <UndoableEntry entry={entry} />
      </ol>
    </Section>
  )
}
