import { Bookmark, ChevronRight } from 'lucide-react'
import Link from 'next/link'
import type { ReactNode } from 'react'
import { RecentActivity } from '@/components/history/recent-activity'
import { Badge } from '@/components/ui/badge'
import { LinkButton } from '@/components/ui/button'
import { Section } from '@/components/ui/page-layout'
import { EmptyState } from '@/components/ui/states'
import { useCollection, useManifest } from '@/lib/client/data/manifest'
import { savedFilterUrl, usePins } from '@/lib/client/data/saved-filters'
import { urls } from '@/lib/client/urls'
import type { SavedFilter } from '@/lib/protocol/saved-filter'
import { CollectionCard } from './collection-card'
import { DocumentCount } from './document-count'

function PinnedFilter({ filter }: { filter: SavedFilter }): ReactNode {
  const collection = useCollection(filter.collection)
  const runsAtOnce = !filter.problem && filter.parameterShape.fields.length === 0
  return (
    <li>
      <Link
        href={savedFilterUrl(filter)}
        prefetch={false}
        className="flex items-center gap-3 px-4 py-2.5 -outline-offset-2 hover:bg-canvas"
      >
        <Bookmark className="text-faint" />
        <span className="min-w-0 flex-1">
          <span className="block truncate font-medium">{filter.name}</span>
          <span className="block truncate text-xs text-faint">{collection?.pluralTitle}</span>
        </span>
        {filter.problem && <Badge tone="warning">Cannot run</Badge>}
        {runsAtOnce && <DocumentCount name={filter.collection} filter={filter._id} />}
        <ChevronRight className="size-3.5 text-faint" />
      </Link>
    </li>
  )
}

/** The collections, the pinned filters and the latest changes. */
export function Overview(): ReactNode {
  const { collections } = useManifest()
  const { pinned } = usePins()
  return (
    <>
      <Section title="Collections">
        {collections.length === 0 && (
          <div className="card">
            <EmptyState
              title="No collections"
              description="None is declared, or your roles may read none. An admin can change your roles."
            />
          </div>
        )}
        <ul className="grid grid-cols-[repeat(auto-fill,minmax(15rem,1fr))] gap-3">
          {collections.map((collection) => (
            <CollectionCard key={collection.name} collection={collection} />
          ))}
        </ul>
      </Section>
      <div className="grid items-start gap-x-6 gap-y-8 lg:grid-cols-[2fr_3fr]">
        <Section title="Pinned filters">
          <ul className="card divide-y overflow-hidden">
            {pinned.map((filter) => (
              <PinnedFilter key={filter._id} filter={filter} />
            ))}
            {pinned.length === 0 && (
              <li className="px-4 py-6 text-center text-muted">
                Filter any table, save the filter and pin it to keep it here.
              </li>
            )}
          </ul>
        </Section>
        <Section
          title="Recent activity"
          actions={
            <LinkButton href={urls.activity()} variant="ghost" size="sm" className="-my-1">
              All activity
            </LinkButton>
          }
        >
          <RecentActivity />
        </Section>
      </div>
    </>
  )
}
