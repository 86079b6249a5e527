import { History } from 'lucide-react'
import Link from 'next/link'
import type { ReactNode } from 'react'
import { EmptyState } from '@/components/ui/states'
import { useHistory } from '@/lib/client/data/history'
import { useManifest } from '@/lib/client/data/manifest'
import { urls } from '@/lib/client/urls'
import type { CollectionManifest } from '@/lib/protocol/manifest'
import { EntryList } from './entry-list'
import { EraseHistory } from './erase-history'

export function DocumentHistory({
  collection: { name, roles },
  documentKey,
}: {
  collection: CollectionManifest
  documentKey: string
}): ReactNode {
  const entries = useHistory(name, documentKey)
  const mayBeRevealed = useManifest().isAdmin && roles.some(({ reveal }) => reveal?.length)
  return (
    <>
      <EntryList entries={entries} place="document">
        <EmptyState
          icon={History}
          title="No changes on record"
          description="Changes made through Fieldbook show here."
        />
      </EntryList>
      <div className="mt-3 flex flex-wrap items-center justify-end gap-3 empty:hidden">
        {mayBeRevealed && (
          <Link
            href={urls.accessLog({ collection: name, document: documentKey })}
            prefetch={false}
            className="link mr-auto leading-6"
          >
            Who revealed its hidden fields
          </Link>
        )}
        {Boolean(entries.data?.length) && (
          <EraseHistory name={name} documentKey={documentKey} label="Erase history" />
        )}
      </div>
    </>
  )
}
