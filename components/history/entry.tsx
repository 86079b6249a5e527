import { useMutation } from '@tanstack/react-query'
import { ArchiveRestore, Undo2 } from 'lucide-react'
import { useState, type ReactNode } from 'react'
import { Differences } from '@/components/fields/differences'
import { Badge } from '@/components/ui/badge'
import { Button } from '@/components/ui/button'
import { Confirm } from '@/components/ui/overlays/confirm'
import { formatCount, formatDateTime } from '@/lib/client/format'
import { isSingleWrite } from '@/lib/client/data/history'
import { useCollection, useManifest } from '@/lib/client/data/manifest'
import type { ActivityEntry, ChangeEntry } from '@/lib/protocol/history'
import type { Abilities, Manifest } from '@/lib/protocol/manifest'
import type { Shape } from '@/lib/protocol/shape'
import { BatchDetails } from './batch-details'
import { Clashes } from './clashes'
import { Cause, Effects } from './effects'
import { EntrySummary } from './entry-summary'
import { EraseHistory } from './erase-history'
import { Notes } from './notes'
import { useRevert } from './use-undo'

export interface EntryProps {
  entry: ActivityEntry
  /** A `whole` change heads the list of its `part`s. */
  place: 'activity' | 'document' | 'trash' | 'whole' | 'part'
  isUndone: boolean
  isLatest: boolean
}

/** Undoing is the opposite write, and needs the permission for that. */
function mayUndo(entry: ActivityEntry, can: Abilities, { caller, isAdmin, readOnly }: Manifest): boolean {
  if ('state' in entry) {
    if (entry.state === 'running') return false
    if (isSingleWrite(entry)) return !readOnly && (isAdmin || entry.actor.id === caller.id)
    const { created, updated, deleted = 0 } = entry.summary
    const needs = [created > 0 && can.delete, updated > 0 && can.patch, deleted > 0 && can.create]
    // One that was cut off inside its first document's hooks has only effects.
    return needs.includes(true) || (created + updated + deleted === 0 && Boolean(entry.effects) && !readOnly)
  }
  if (entry.action === 'create') return can.delete
  return entry.action === 'delete' ? can.create : can.patch
}

function Changes({ entry, shape }: { entry: ChangeEntry; shape?: Shape }): ReactNode {
  const [isOpen, setOpen] = useState(false)
  if (entry.changes.length === 0) return null
  const differences = <Differences differences={entry.changes} shape={shape} />
  if (entry.action !== 'create' && entry.action !== 'delete') return differences
  return (
    <details onToggle={({ currentTarget }) => setOpen(currentTarget.open)}>
      <summary className="w-fit text-muted">{formatCount(entry.changes.length, 'value')}</summary>
      {isOpen && <div className="mt-2">{differences}</div>}
    </details>
  )
}

export function Entry({ entry, place, isUndone, isLatest }: EntryProps): ReactNode {
  const collection = useCollection(entry.collection)
  const manifest = useManifest()
  const revert = useRevert()
  const [isRestoring, setRestoring] = useState(false)
  const { mutate, mutateAsync, isPending, data } = useMutation({
    mutationFn: (action: 'undo' | 'restore') => revert(action, entry.changeId),
  })
  const canUndo = collection && !isUndone && mayUndo(entry, collection.can, manifest)
  const canGoBack = place === 'document' && !isLatest && entry.action !== 'delete' && collection?.can.patch

  return (
    <li className="space-y-2 p-3 sm:px-4">
      <div className="flex flex-wrap items-start justify-end gap-2 *:first:basis-52">
        <EntrySummary entry={entry} isOwn={place === 'document'} />
        <div className="flex items-center gap-1.5 pt-1">
          {isUndone && <Badge>Undone</Badge>}
          {place === 'trash' && 'document' in entry && (
            <EraseHistory
              name={entry.collection}
              documentKey={entry.document.key}
              changeId={entry.changeId}
              label="Erase"
            />
          )}
          {canGoBack && (
            <Button size="sm" variant="ghost" onClick={() => setRestoring(true)}>
              Restore this version
            </Button>
          )}
          {canUndo && (
            <Button size="sm" busy={isPending} onClick={() => mutate(place === 'trash' ? 'restore' : 'undo')}>
              {!isPending &&
                (place === 'trash' ? (
                  <ArchiveRestore className="size-3.5" />
                ) : (
                  <Undo2 className="size-3.5" />
                ))}
              {place === 'trash' ? 'Restore' : 'Undo'}
            </Button>
          )}
        </div>
      </div>
      <div className="space-y-2 empty:hidden sm:pl-10">
        {place !== 'part' && <Notes entry={entry} />}
        {'state' in entry ? (
          <BatchDetails batch={entry} isOpen={place === 'whole'} />
        ) : (
          <Changes entry={entry} shape={collection?.shape} />
        )}
        <Effects entry={entry} isOpen={place === 'whole'} />
        {place !== 'part' && <Cause entry={entry} />}
        {data && data._clashes.length > 0 && <Clashes clashes={data._clashes} />}
      </div>
      {isRestoring && (
        <Confirm
          title="Restore this version?"
          confirmLabel="Restore"
          onConfirm={() => mutateAsync('restore')}
          onClose={() => setRestoring(false)}
        >
          The document goes back to how it was on {formatDateTime(entry.at)}. Later versions stay in its
          history. To take back what a later change did to other documents, undo that change.
        </Confirm>
      )}
    </li>
  )
}
