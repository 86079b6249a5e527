'use client'

import { useQuery } from '@tanstack/react-query'
import { History, SearchX, Trash2 } from 'lucide-react'
import type { ReactNode } from 'react'
import { AccessLog } from '@/components/reveals/access-log'
import { Notice } from '@/components/ui/notice'
import { PageBody, PageHeader } from '@/components/ui/page-layout'
import { EmptyState } from '@/components/ui/states'
import { TabLinks } from '@/components/ui/tabs'
import { changeQuery, useActivity, useTrash } from '@/lib/client/data/history'
import { useManifest } from '@/lib/client/data/manifest'
import { urls } from '@/lib/client/urls'
import {
  ActivityFilters,
  ClearFilters,
  CollectionChoice,
  queryOf,
  useActivityFilter,
} from './activity-filters'
import { Entry } from './entry'
import { EntryList } from './entry-list'
import { actionStyles } from './entry-summary'

const actions = Object.entries(actionStyles).map(([action, { name }]): [string, string] => [action, name])

/** Heads the list of one change's writes. The caller may see some of those and not the change itself. */
function WholeChange({ changeId }: { changeId: string }): ReactNode {
  const { data: entry, error } = useQuery(changeQuery(changeId))
  return (
    <div className="mb-4 space-y-4">
      {entry && (
        <ol aria-label="The whole change" className="card">
          <Entry entry={entry} place="whole" isUndone={false} isLatest />
        </ol>
      )}
      <Notice action={<ClearFilters />}>
        {error
          ? 'The changes below came from one other change, which cannot be shown.'
          : 'The changes below came from the one above.'}
      </Notice>
    </div>
  )
}

function Changes(): ReactNode {
  const filter = useActivityFilter()
  const entries = useActivity(queryOf(filter))
  return (
    <>
      <ActivityFilters actors={entries.data?.map(({ actor }) => actor) ?? []} actions={actions} />
      {filter.batch && <WholeChange key={filter.batch} changeId={filter.batch} />}
      <EntryList entries={entries} place={filter.batch ? 'part' : 'activity'}>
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

const views = { changes: Changes, trash: Trash, access: AccessLog }

export function ActivityPage({ view }: { view: keyof typeof views }): ReactNode {
  const View = views[view]
  const { collection } = useActivityFilter()
  const links = [
    { href: urls.activity({ collection }), label: 'Changes', current: view === 'changes' },
    { href: urls.trash({ collection }), label: 'Trash', current: view === 'trash' },
  ]
  if (useManifest().isAdmin)
    links.push({
      href: urls.accessLog({ collection }),
      label: 'Reveals and exports',
      current: view === 'access',
    })
  return (
    <>
      <PageHeader title="Activity" />
      <PageBody className="max-w-5xl pt-3">
        <TabLinks label="Activity" links={links} />
        <div className="pt-4">
          <View />
        </div>
      </PageBody>
    </>
  )
}
