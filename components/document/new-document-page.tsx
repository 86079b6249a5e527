'use client'

import type { ReactNode } from 'react'
import type { Member } from '@/components/fields/kinds/view'
import { prefilled } from '@/components/form/prefilled'
import { pruned } from '@/components/form/pruned'
import { Notice } from '@/components/ui/notice'
import { ApiError } from '@/lib/client/requests/api'
import { useDocument } from '@/lib/client/data/documents'
import { useCollection } from '@/lib/client/data/manifest'
import { parseObject } from '@/lib/client/table/table-view'
import type { JsonObject } from '@/lib/protocol/json'
import type { CollectionManifest } from '@/lib/protocol/manifest'
import { NewDocumentForm } from './new-document-form'
import { PlaceholderPage } from './placeholder-page'

/** A copy leaves out what the system fills in, and what only one document may have. */
function isCopied(member: Member | undefined): boolean {
  if (!member?.field) return member !== undefined
  const { name, readOnly, unique } = member.field
  return name !== '_id' && !unique && (readOnly === undefined || readOnly === 'fixed')
}

function Duplicate({ collection, from }: { collection: CollectionManifest; from: string }): ReactNode {
  const { data, error, refetch } = useDocument(collection.name, from)
  if (!data) return <PlaceholderPage collection={collection} error={error} onRetry={refetch} />
  const shape = collection.constructorParameters ?? collection.shape
  const uniqueKeys = collection.indexes.flatMap(({ unique, keys }) =>
    unique && Object.keys(keys).length === 1 ? Object.keys(keys) : [],
  )
  const copied = Object.entries(pruned(collection.shape, data.body._item, isCopied)).filter(
    ([key]) => !uniqueKeys.includes(key),
  )
  const copy = (): JsonObject => pruned(shape, Object.fromEntries(copied), isCopied)
  return (
    <NewDocumentForm collection={collection} shape={shape} initial={copy} copyOf={from}>
      <Notice>
        A copy of {data.body._display?.label ?? from}, without its id, secrets and unique values.
        {collection.constructorParameters && ' Only the fields below are copied.'}
      </Notice>
    </NewDocumentForm>
  )
}

const notAllowed = new ApiError(403, { _code: 'forbidden', _error: 'You may not create documents here.' })

interface NewDocumentPageProps {
  name: string
  /** The key of a document to copy. */
  from?: string
  /** Values to start with, as JSON by dotted path. */
  given?: string
}

export function NewDocumentPage({ name, from, given = '' }: NewDocumentPageProps): ReactNode {
  const collection = useCollection(name)
  if (!collection?.can.create) return <PlaceholderPage collection={collection} error={notAllowed} />
  if (from !== undefined) return <Duplicate collection={collection} from={from} />
  const shape = collection.constructorParameters ?? collection.shape
  return (
    <NewDocumentForm
      collection={collection}
      shape={shape}
      initial={() => prefilled(shape, parseObject(given) ?? {})}
    />
  )
}
