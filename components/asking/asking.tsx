import { useQueryClient } from '@tanstack/react-query'
import { useEffect, useRef, useState, type ReactNode } from 'react'
import { onDemand, OverlayNotLoaded } from '@/components/ui/on-demand'
import { toast } from '@/components/ui/overlays/toast'
import { useManifest } from '@/lib/client/data/manifest'
import { setAsker } from '@/lib/client/requests/approval'
import { refreshData } from '@/lib/client/requests/query'
import { apiPath, urls } from '@/lib/client/urls'
import type { CollectionManifest } from '@/lib/protocol/manifest'
import type { AskDialogProps } from './ask-dialog'

const AskDialog = onDemand(() => import('./ask-dialog'), OverlayNotLoaded)

/** Speaks to the person for every write that waits for approval, wherever in the console it is made. */
export function Asking(): ReactNode {
  const { collections } = useManifest()
  const client = useQueryClient()
  const [question, setQuestion] = useState<AskDialogProps>()
  // A write that fails, or is merged and sent again, need not have its note typed twice.
  const unsent = useRef<{ path: string; note: string }>(undefined)

  useEffect(() => {
    const ruled = collections.filter(({ needsApproval }) => needsApproval)
    const collectionAt = (path: string): CollectionManifest | undefined =>
      ruled.find(({ name }) => `${path}/`.startsWith(`${apiPath(name)}/`))
    setAsker({
      // The address of an undo does not name its collection.
      mayWait: (path) => Boolean(path.startsWith('/_/') ? ruled[0] : collectionAt(path)),
      askForNote: (path, { _changes = [] }, given) =>
        new Promise<string | undefined>((answer) => {
          question?.onClose()
          setQuestion({
            shape: collectionAt(path)?.shape,
            changes: _changes,
            initialNote: (unsent.current?.path === path && unsent.current.note) || given,
            onAsk(note) {
              unsent.current = { path, note }
              setQuestion(undefined)
              answer(note)
            },
            onClose() {
              setQuestion(undefined)
              answer(undefined)
            },
          })
        }),
      onAsked(requestId) {
        unsent.current = undefined
        void refreshData(client)
        toast.success('Sent for approval', {
          description: 'Nothing changes until it is approved.',
          action: { label: 'View request', href: urls.request(requestId) },
        })
      },
    })
  }, [collections, client, question])

  return question && <AskDialog {...question} />
}
