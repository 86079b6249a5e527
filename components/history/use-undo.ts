import { useQueryClient } from '@tanstack/react-query'
import { toast } from '@/components/ui/overlays/toast'
import { api } from '@/lib/client/requests/api'
import { changeQuery } from '@/lib/client/data/history'
import { useManifest } from '@/lib/client/data/manifest'
import { formatCount } from '@/lib/client/format'
import { unlessHeld } from '@/lib/client/requests/approval'
import { refreshData } from '@/lib/client/requests/query'
import type { UndoReply } from '@/lib/protocol/history'
import type { CollectionManifest } from '@/lib/protocol/manifest'
import { describeDocument, describeEffects } from './wording'

const CLASHES_NAMED = 3

function leftUndone({ _clashes, _summary }: UndoReply, collections: CollectionManifest[]): string {
  const named = _clashes
    .slice(0, CLASHES_NAMED)
    .map(
      ({ document, path, reason }) =>
        `${[describeDocument(document, collections), path].filter(Boolean).join(', ')}: ${reason}`,
    )
  if (_clashes.length > named.length)
    named.push(`and ${formatCount(_clashes.length - named.length, 'other')}`)
  if (_summary.failed > 0 && _clashes.length === 0)
    named.push(`${formatCount(_summary.failed, 'document')} could not be written`)
  return named.join('; ')
}

/** Says nothing of a change without effects, or of one that the caller may not see. */
function useEffectsText(): (changeId: string) => Promise<string | undefined> {
  const client = useQueryClient()
  const { collections } = useManifest()
  return (changeId) =>
    client.fetchQuery(changeQuery(changeId)).then(
      ({ effects }) => effects && `Also ${describeEffects(effects, collections)}.`,
      () => undefined,
    )
}

/** Undoes a change, or restores the version that it left, and tells the person how that went. */
export function useRevert(
  onAsked?: () => void,
): (action: 'undo' | 'restore', changeId: string) => Promise<UndoReply | undefined> {
  const client = useQueryClient()
  const { collections } = useManifest()
  const effectsText = useEffectsText()
  return async (action, changeId) => {
    try {
      const reply = await unlessHeld(
        api<UndoReply>(`/_/changes/${encodeURIComponent(changeId)}/${action}`, { method: 'POST' }),
        onAsked,
      )
      if (!reply) return undefined
      const { changeId: madeId } = reply
      const done = action === 'undo' ? 'Undone' : 'Restored'
      const left = leftUndone(reply, collections)
      if (left) toast.error(madeId ? `${done} in part` : 'Nothing was changed', { description: left })
      else if (madeId) toast.success(done, { description: effectsText(madeId) })
      else toast.success('There was nothing left to change')
      return reply
    } catch (error) {
      toast.error(`This could not be ${action === 'undo' ? 'undone' : 'restored'}`, {
        description: (error as Error).message,
      })
      return undefined
    } finally {
      await refreshData(client)
    }
  }
}

/** Confirms a write, and offers to undo it. It takes a further request to name its effects. */
export function useUndoToast(): (
  message: string,
  changeId: string | null | undefined,
  options?: { namesEffects?: boolean; irreversible?: boolean },
) => void {
  const revert = useRevert()
  const effectsText = useEffectsText()
  return (message, changeId, { namesEffects, irreversible } = {}) => {
    if (!changeId) return toast.success(message)
    toast.success(message, {
      description: namesEffects ? effectsText(changeId) : undefined,
      action: irreversible ? undefined : { label: 'Undo', onClick: () => void revert('undo', changeId) },
    })
  }
}
