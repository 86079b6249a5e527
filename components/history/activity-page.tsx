'use client'

import { History, SearchX, Trash2 } from 'lucide-react'
import type { ReactNode } from 'react'
import { Notice } from '@/components/ui/notice'
import { PageBody, PageHeader } from '@/components/ui/page-layout'
import { EmptyState } from '@/components/ui/states'
import { TabLinks } from '@/components/ui/tabs'
import { searchOf } from '@/lib/client/api'
import { useActivity, useTrash } from '@/lib/client/history'
import { ActivityFilters, ClearFilters, CollectionChoice, useActivityFilter } from './activity-filters'
import { EntryList } from './entry-list'

/** A time of day in the browser's zone, as an instant. A malformed day passes on, for the server to refuse. */
function instantOn(day: string | undefined, time: string): string | undefined {
  return day && (new Date(`${day}T${time}`).toJSON() ?? day)
}

function Changes(): ReactNode {
  const filter = useActivityFilter()
  const entries = useActivity({
    ...filter,
    from: instantOn(filter.from, '00:00'),
    to: instantOn(filter.to, '23:59:59.999'),
  })
  return (
    <>
      <ActivityFilters actors={entries.data?.map(({ actor }) => actor) ?? []} />
      {filter.batch && (
        <Notice className="mb-4 items-center" action={<ClearFilters />}>
          These are the changes of one import or bulk change.
        </Notice>
      )}
      <EntryList entries={entries} place="activity">
        {Object.keys(filter).length > 0 ? (
          <EmptyState icon={SearchX} title="No changes match">
            <ClearFilters />
          </EmptyState>
        ) : (
          <EmptyState
            icon={History}
            title="No changes yet"
            description="Edits, imports and deletions show here."
          />
        )}
      </EntryList>
    </>
  )
}

function Trash(): ReactNode {
  const entries = useTrash(useActivityFilter().collection)
  return (
    <>
      <div className="mb-4 max-w-48">
        <CollectionChoice />
      </div>
      <EntryList entries={entries} place="trash">
        <EmptyState
          icon={Trash2}
          title="The trash is empty"
          description="Deleted documents wait here, and can be restored."
        />
      </EntryList>
    </>
  )
}

export function ActivityPage({ view }: { view: 'changes' | 'trash' }): ReactNode {
  const search = searchOf({ collection: useActivityFilter().collection })
  const links = [
    { href: `/activity${search}`, label: 'Changes', current: view === 'changes' },
    { href: `/activity/trash${search}`, label: 'Trash', current: view === 'trash' },
  ]
  return (
    <>
      <PageHeader title="Activity" />
      <PageBody className="max-w-5xl pt-3">
        <TabLinks label="Activity" links={links} />
        <div className="pt-4">{view === 'trash' ? <Trash /> : <Changes />}</div>
      </PageBody>
    </>
  )
}
