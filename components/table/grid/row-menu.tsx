import { ChevronRight } from 'lucide-react'
import { useEffect, useEffectEvent, useState, type ReactNode } from 'react'
import { OperationDialog } from '@/components/document/operation-dialog'
import { OperationItem } from '@/components/document/operation-item'
import { MenuItem, MenuSeparator, OpenMenu } from '@/components/ui/overlays/menu'
import { toast } from '@/components/ui/overlays/toast'
import { offersOf, useDocument } from '@/lib/client/data/documents'
import type { CollectionManifest, OperationSummary } from '@/lib/protocol/manifest'
import { focusRows } from './grid-focus'

export interface MenuRow {
  key: string
  anchor: HTMLElement
}

interface RowMenuProps {
  collection: CollectionManifest
  row: MenuRow
  onOpen(): void
  onClose(): void
}

/** A row may be minutes old, so the offers are those of the document as it is now. */
export default function RowMenu({
  collection,
  row: { key, anchor },
  onOpen,
  onClose,
}: RowMenuProps): ReactNode {
  const { data: version, error } = useDocument(collection.name, key)
  const [operation, setOperation] = useState<OperationSummary>()

  function close(): void {
    onClose()
    focusRows()
  }

  const giveUp = useEffectEvent(({ message }: Error) => {
    toast.error('The row could not be read', { description: message })
    close()
  })
  useEffect(() => {
    if (error && !version) giveUp(error)
  }, [error, version])

  if (!version) return null
  if (operation)
    return <OperationDialog {...{ collection, version, operation }} documentKey={key} onClose={close} />
  const offers = offersOf(collection, version)
  return (
    <OpenMenu
      label={`Actions for ${version.body._display?.label}`}
      anchor={anchor}
      align={anchor.matches('td') ? 'start' : 'end'}
      onDismiss={close}
    >
      {offers.map((offer) => (
        <OperationItem key={offer.name} operation={offer} onClick={() => setOperation(offer)} />
      ))}
      {offers.length === 0 && <MenuItem disabled>No operation applies now</MenuItem>}
      <MenuSeparator />
      <MenuItem onClick={onOpen}>
        <ChevronRight /> Open
      </MenuItem>
    </OpenMenu>
  )
}
