'use client'

import { Lock } from 'lucide-react'
import dynamic from 'next/dynamic'
import type { ReactNode } from 'react'
import { FilterChips } from '@/components/filters/filter-chips'
import { LinkButton } from '@/components/ui/button'
import { Notice } from '@/components/ui/notice'
import { PageHeader } from '@/components/ui/page-layout'
import { EmptyState } from '@/components/ui/states'
import { useLive } from '@/lib/client/data/live'
import { useCollection, useManifest } from '@/lib/client/data/manifest'
import { urls } from '@/lib/client/urls'
import type { CollectionManifest } from '@/lib/protocol/manifest'
import { Grid } from './grid/grid'
import { Pager } from './toolbar/pager'
import { SelectionBar } from './toolbar/selection-bar'
import { TableDialogs } from './table-dialogs'
import { TableHeader } from './toolbar/table-header'
import { TableState } from './table-state'
import { Toolbar } from './toolbar/toolbar'
import { useTable } from './use-table'
import { useTableView } from './use-table-view'

const FilterPanel = dynamic(() => import('@/components/filters/builder/filter-panel'))
const InsightsColumn = dynamic(() => import('./insights-column'))
const IndexAdvice = dynamic(() => import('@/components/insight/index-advice'), { ssr: false })

function CollectionTable({ collection }: { collection: CollectionManifest }): ReactNode {
  const table = useTable(collection, useTableView(collection.name))
  const { isAdmin } = useManifest()
  const { view, page } = table
  useLive(collection.name)

  return (
    <>
      <TableHeader table={table} />
      {collection.storage.note && <Notice className="mx-4 mt-3 md:mx-6">{collection.storage.note}</Notice>}
      <Toolbar table={table} />
      <FilterChips table={table} />
      {table.builder && <FilterPanel table={table} />}
      {isAdmin && page && (view.where || view.filter || view.sort) && <IndexAdvice table={table} />}
      <div className="relative flex min-h-64 flex-1 border-t">
        <div className="relative flex min-w-0 flex-1 flex-col">
          <Grid table={table}>
            <TableState table={table} />
          </Grid>
          <SelectionBar table={table} />
          <Pager table={table} />
        </div>
        {table.showsInsights && <InsightsColumn table={table} />}
      </div>
      <TableDialogs table={table} />
    </>
  )
}

export function TablePage({ name }: { name: string }): ReactNode {
  const collection = useCollection(name)
  if (collection?.can.read && collection.policy.list)
    return <CollectionTable key={name} collection={collection} />
  return (
    <>
      <PageHeader title={collection?.pluralTitle ?? name} />
      <EmptyState
        icon={Lock}
        title="You cannot browse this collection"
        description={
          collection?.can.read
            ? 'Its policy does not allow lists. A document can still be opened by its id.'
            : 'It does not exist, or your roles do not include it. An admin can give you access.'
        }
      >
        {collection?.can.create && (
          <LinkButton variant="primary" href={urls.newDocument(name)}>
            New {collection.title.toLowerCase()}
          </LinkButton>
        )}
        <LinkButton href={urls.home}>Go to the home page</LinkButton>
      </EmptyState>
    </>
  )
}
