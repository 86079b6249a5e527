'use client'

import { useState, type ReactNode } from 'react'
import { FileHolderContext } from '@/components/files/use-file'
import { ApiError } from '@/lib/client/requests/api'
import { useDocument } from '@/lib/client/data/documents'
import { useLive } from '@/lib/client/data/live'
import { useCollection } from '@/lib/client/data/manifest'
import type { CollectionManifest } from '@/lib/protocol/manifest'
import { DocumentEditor } from './document-editor'
import { PlaceholderPage } from './placeholder-page'

interface OpenDocumentProps {
  collection: CollectionManifest
  documentKey: string
  onDeleted(): void
}

function OpenDocument(props: OpenDocumentProps): ReactNode {
  const { collection, documentKey } = props
  const { data, error, refetch } = useDocument(collection.name, documentKey)
  useLive(collection.name, documentKey)
  // Once it has opened, no failure to read it again takes the form away.
  if (!data) return <PlaceholderPage collection={collection} error={error} onRetry={refetch} />
  return (
    <FileHolderContext value={documentKey}>
      <DocumentEditor {...props} latest={data} isGone={error instanceof ApiError && error.status === 404} />
    </FileHolderContext>
  )
}

export function DocumentPage({ name, documentKey }: { name: string; documentKey: string }): ReactNode {
  const collection = useCollection(name)
  const [isDeleted, setDeleted] = useState(false)
  if (!collection || isDeleted) return <PlaceholderPage collection={collection} />
  return <OpenDocument collection={collection} documentKey={documentKey} onDeleted={() => setDeleted(true)} />
}
