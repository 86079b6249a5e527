import { BookOpen, Copy, Ellipsis, Play, Trash2, TriangleAlert } from 'lucide-react'
import { useRef, useState, type ReactNode } from 'react'
import { ASK } from '@/components/asking/approval-note'
import { NoteButton } from '@/components/form/note-button'
import { Button, IconButton } from '@/components/ui/button'
import { Confirm } from '@/components/ui/overlays/confirm'
import { Menu, MenuItem, MenuSeparator } from '@/components/ui/overlays/menu'
import { useHotkey } from '@/lib/client/browser/hotkey'
import { offersOf } from '@/lib/client/data/documents'
import { urls } from '@/lib/client/urls'
import type { CollectionManifest, OperationSummary } from '@/lib/protocol/manifest'
import { DeleteDialog } from './deleting/delete-dialog'
import { OperationDialog } from './operation-dialog'
import { OperationItem } from './operation-item'
import { QueueSteps } from './queue/queue-steps'
import type { Relation } from './related/relations'
import { ReviewDialog } from './review-dialog'
import type { Editor } from './use-editor'

const OPERATION_BUTTONS = 3

interface DocumentActionsProps {
  collection: CollectionManifest
  documentKey: string
  editor: Editor
  formId: string
  /** Saving would ask for approval. */
  willWait: boolean
  relations: Relation[]
  onDeleted(): void
}

/** What the caller may do with a document. Operations work on what is stored, so unsaved changes come first. */
export function DocumentActions({
  collection,
  documentKey,
  editor,
  formId,
  willWait,
  relations,
  onDeleted,
}: DocumentActionsProps): ReactNode {
  const { name, can } = collection
  const { isDirty, draft, base } = editor
  const operations = offersOf(collection, base)
  const firstOperation = useRef<HTMLButtonElement>(null)
  useHotkey('.', () => firstOperation.current?.focus())
  const [open, setOpen] = useState<'review' | 'discard' | 'delete' | OperationSummary>()
  const close = (): void => setOpen(undefined)

  return (
    <>
      <QueueSteps name={name} documentKey={documentKey} />
      {isDirty ? (
        <>
          {!willWait && <NoteButton compact note={editor.note} onChange={editor.setNote} />}
          <Button variant="ghost" onClick={() => setOpen('discard')}>
            Discard
          </Button>
          <Button onClick={() => draft.isFinished() && setOpen('review')}>Review</Button>
        </>
      ) : (
        operations.slice(0, OPERATION_BUTTONS).map((operation, index) => (
          <Button
            key={operation.name}
            ref={index === 0 ? firstOperation : undefined}
            className={operation.danger && 'text-danger'}
            onClick={() => setOpen(operation)}
          >
            {operation.danger ? (
              <TriangleAlert className="size-3.5" />
            ) : (
              <Play className="size-3 text-violet" />
            )}
            {operation.title}
          </Button>
        ))
      )}
      {can.patch && (
        <Button type="submit" form={formId} variant="primary" disabled={!isDirty} busy={draft.isSubmitting}>
          {willWait ? ASK : 'Save'}
        </Button>
      )}
      <Menu align="end" trigger={<IconButton label="More actions" icon={Ellipsis} />}>
        {operations.slice(OPERATION_BUTTONS).map((operation) => (
          <OperationItem
            key={operation.name}
            operation={operation}
            disabled={isDirty}
            onClick={() => setOpen(operation)}
          />
        ))}
        {can.create && (
          <MenuItem href={urls.newDocument(name, { from: documentKey })}>
            <Copy /> Duplicate
          </MenuItem>
        )}
        <MenuItem href={urls.collectionDocs(name)}>
          <BookOpen /> About {collection.pluralTitle}
        </MenuItem>
        {can.delete && (
          <>
            <MenuSeparator />
            <MenuItem danger onClick={() => setOpen('delete')}>
              <Trash2 /> Delete
            </MenuItem>
          </>
        )}
      </Menu>

      {open === 'review' && <ReviewDialog shape={collection.shape} editor={editor} onClose={close} />}
      {open === 'discard' && (
        <Confirm
          danger
          title="Discard your changes?"
          confirmLabel="Discard"
          onConfirm={editor.discard}
          onClose={close}
        >
          The form goes back to what is stored.
        </Confirm>
      )}
      {open === 'delete' && (
        <DeleteDialog
          collection={collection}
          documentKey={documentKey}
          version={base}
          relations={relations}
          onDeleted={onDeleted}
          onClose={close}
        />
      )}
      {typeof open === 'object' && (
        <OperationDialog
          collection={collection}
          documentKey={documentKey}
          version={base}
          operation={open}
          onClose={close}
        />
      )}
    </>
  )
}
