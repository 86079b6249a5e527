import { Plus } from 'lucide-react'
import type { ReactNode } from 'react'
import type { LeafPath } from '@/components/fields/leaf-paths'
import { type ReachedField, resolvePath } from '@/components/fields/reference-paths'
import { allOf } from '@/components/filters/filter-tree'
import type { Table } from '@/components/table/use-table'
import { Button } from '@/components/ui/button'
import { EmptyState } from '@/components/ui/states'
import { canKeep, useManifest } from '@/lib/client/data/manifest'
import { usePreference } from '@/lib/client/data/preferences'
import type { JsonObject } from '@/lib/protocol/json'
import { ChartCard } from './chart-card'
import { chartFields, isChartedThrough } from './chart-fields'

const MOST_CHARTS = 6

interface Chosen {
  moment?: string
  fields?: string[]
}

/** Charts of the documents that a table lists. */
export function InsightsPanel({ table }: { table: Table }): ReactNode {
  const { collection, fields, query, view, change } = table
  const manifest = useManifest()
  const { collections } = manifest
  const [chosen = {}, choose] = usePreference<Chosen>(`insights:${collection.name}`)
  const { moments, others, suggested } = chartFields(collection, query.columns)

  function chartable(field: ReachedField | undefined, overTime: boolean): LeafPath | undefined {
    if (field && isChartedThrough(field, overTime)) return field
    return (overTime ? moments : others).find(({ path }) => path === field?.path)
  }

  const moment = chartable(resolvePath(fields, chosen.moment ?? '', collections), true) ?? moments[0]
  const charted = (chosen.fields ?? suggested).flatMap(
    (path) => chartable(resolvePath(fields, path, collections), false) ?? [],
  )
  const paths = charted.map(({ path }) => path)
  const next = others.find(({ path }) => !paths.includes(path))
  const chart = (wanted: string[]): void => choose({ ...chosen, fields: wanted })
  const onFilter = (where: JsonObject): void => change({ where: allOf(view.where, where) })
  const pinning = (kind: 'trend' | 'breakdown', leaf: LeafPath): (() => void) | undefined =>
    canKeep(manifest) ? () => table.setDialog({ pin: { kind, leaf } }) : undefined
  const shared = { name: collection.name, fields, matching: query, onFilter }

  if (!moment && others.length === 0) return <EmptyState title="No field here can be charted" />
  return (
    <div className="divide-y">
      {moment && (
        <ChartCard
          {...shared}
          leaf={moment}
          labelOf={(field) => chartable(field, true)?.label}
          choiceLabel="Date to chart"
          onPin={pinning('trend', moment)}
          onChoose={(path) => choose({ ...chosen, moment: path })}
        />
      )}
      {charted.map((leaf, index) => (
        <ChartCard
          {...shared}
          key={index}
          leaf={leaf}
          labelOf={(field) =>
            paths.toSpliced(index, 1).includes(field.path) ? undefined : chartable(field, false)?.label
          }
          choiceLabel={`Field of chart ${index + 1}`}
          onChoose={(path) => chart(paths.with(index, path))}
          onPin={pinning('breakdown', leaf)}
          onRemove={() => chart(paths.toSpliced(index, 1))}
        />
      ))}
      {next && charted.length < MOST_CHARTS && (
        <div className="p-3">
          <Button variant="ghost" size="sm" onClick={() => chart([...paths, next.path])}>
            <Plus /> Add a chart
          </Button>
        </div>
      )}
    </div>
  )
}
