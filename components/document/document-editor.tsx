import { clsx } from 'clsx'
import { useSearchParams } from 'next/navigation'
import { useId, useMemo, type ReactNode } from 'react'
import { WaitingRequests } from '@/components/asking/waiting-requests'
import { DocumentFields } from '@/components/form/document-fields'
import { DraftFailure, IssueList } from '@/components/form/draft-fields'
import { DraftJson } from '@/components/form/draft-json'
import { hasSideColumn } from '@/components/form/layout/laid-out-fields'
import { UnsavedWork } from '@/components/form/unsaved-work'
import { useDryRun } from '@/components/form/use-dry-run'
import { useStash } from '@/components/form/use-stash'
import { DocumentHistory } from '@/components/history/document-history'
import { withMasks } from '@/components/reveals/masks'
import { Badge } from '@/components/ui/badge'
import { Notice } from '@/components/ui/notice'
import { PageBody, PageHeader } from '@/components/ui/page-layout'
import { Tabs } from '@/components/ui/tabs'
import type { Version } from '@/lib/client/data/documents'
import { useHotkey } from '@/lib/client/browser/hotkey'
import { lastTableUrl } from '@/lib/client/table/table-view'
import type { CollectionManifest } from '@/lib/protocol/manifest'
import { ConflictDialog } from './conflict-dialog'
import { Details } from './details'
import { DocumentActions } from './document-actions'
import { RelatedTables } from './related/related-tables'
import { useRelations } from './related/relations'
import { useEditor } from './use-editor'

const views = [
  { value: 'form', label: 'Form' },
  { value: 'json', label: 'JSON' },
  { value: 'history', label: 'History' },
]

interface DocumentEditorProps {
  collection: CollectionManifest
  documentKey: string
  latest: Version
  /** The document was deleted, or moved out of reach, while it was open. */
  isGone: boolean
  onDeleted(): void
}

export function DocumentEditor({
  collection,
  documentKey,
  latest,
  isGone,
  onDeleted,
}: DocumentEditorProps): ReactNode {
  const { name, shape, can, needsApproval } = collection
  const editor = useEditor(name, documentKey, latest)
  const { base, draft, isDirty, clash } = editor
  const { _item, _problems = [] } = base.body
  const { check, onBlur, willWait } = useDryRun(
    { shape, draft, isDirty, stored: _item, needsApproval },
    editor.dryRun,
  )
  const stash = useStash(`${name}/${documentKey}`, shape, {
    start: _item,
    etag: base.etag,
    values: draft.values,
    isDirty,
  })
  const masked = useMemo(() => withMasks(collection, documentKey, _item), [collection, documentKey, _item])
  const formId = useId()
  const asked = useSearchParams().get('view')
  const view = views.find(({ value }) => value === asked)?.value ?? 'form'
  const related = useRelations(name, documentKey)
  const relations = view === 'form' && !isGone ? related.relations : []
  const label = latest.body._display?.label ?? documentKey
  const details = (
    <Details collection={collection} item={_item} links={latest.body._links} relations={relations} />
  )
  const sharesSide = view === 'form' && hasSideColumn(collection)
  useHotkey('mod+s', () => void editor.save())

  function show(next: string): void {
    if (draft.isFinished())
      history.replaceState(null, '', next === 'form' ? location.pathname : `?view=${next}`)
  }

  function afterDelete(): void {
    stash.forget()
    onDeleted()
  }

  return (
    <>
      <PageHeader
        title={label}
        crumbs={[{ href: lastTableUrl(name), label: collection.pluralTitle }]}
        meta={isDirty ? <Badge tone="warning">Unsaved</Badge> : !can.patch && <Badge>Read-only</Badge>}
        actions={
          <DocumentActions
            {...{ collection, documentKey, editor, formId, willWait }}
            relations={related.relations}
            onDeleted={afterDelete}
          />
        }
      />
      <PageBody className="grid items-start gap-x-8 gap-y-6 pt-3 xl:grid-cols-[minmax(0,1fr)_16.5rem]">
        <form
          id={formId}
          ref={draft.element}
          noValidate
          onSubmit={editor.save}
          onBlur={onBlur}
          className={clsx('min-w-0', sharesSide && 'col-span-full')}
        >
          <Tabs label="Views of the document" tabs={views} value={view} onChange={show}>
            <div className="mb-5 space-y-2 empty:hidden">
              <UnsavedWork isDirty={isDirty} stash={stash} onRestore={editor.resume} />
              <WaitingRequests collection={collection} documentKey={documentKey} />
              {collection.storage.note && <Notice>{collection.storage.note}</Notice>}
              {isGone && (
                <Notice tone="warning">This document has been deleted, or is now out of your reach.</Notice>
              )}
              {_problems.length > 0 && view !== 'history' && (
                <Notice tone="warning">
                  <p className="font-medium">What is stored does not fit its type.</p>
                  <IssueList shape={shape} verdict={{ about: _item, issues: _problems }} />
                </Notice>
              )}
              <DraftFailure shape={shape} draft={draft} />
            </div>
            {view === 'form' && (
              <DocumentFields
                collection={masked}
                aside={sharesSide && details}
                shape={masked.shape}
                draft={draft}
                stored={base.body}
                check={check}
                readOnly={!can.patch}
              />
            )}
            {view === 'json' && <DraftJson draft={draft} readOnly={!can.patch} />}
            {view === 'history' && <DocumentHistory collection={collection} documentKey={documentKey} />}
          </Tabs>
          {editor.isBehind && (
            // At the foot of the window, where its arrival moves nothing that is being typed in.
            <Notice className="sticky bottom-3 mt-4 border shadow-popup">
              Someone else has just changed this document. Saving merges your changes with theirs.
            </Notice>
          )}
        </form>
        {!sharesSide && <div className="min-w-0 xl:pt-3">{details}</div>}
        {view === 'form' && !isGone && <RelatedTables {...related} parent={label} />}
      </PageBody>
      {clash && <ConflictDialog shape={shape} clash={clash} />}
    </>
  )
}
