import { type ReactNode, useState } from 'react'
import { memberOf, objectOf } from '@/components/fields/json'
import { ValueInput } from '@/components/fields/value-input'
import { askedShape, sentParams, shownParams } from '@/components/filters/period-parameters'
import { parametersIn } from '@/components/filters/placeholders'
import { useSavedTree } from '@/components/filters/use-filter-tree'
import { SelectField } from '@/components/ui/field'
import { useSavedFilters } from '@/lib/client/data/saved-filters'
import type { JsonObject } from '@/lib/protocol/json'
import type { CollectionManifest } from '@/lib/protocol/manifest'
import { useSubject } from '../use-subject'
import type { SettingsProps } from './settings-props'
import { asKind } from './tile-kinds'

/** The collection, and the declared or saved filter with its values. */
export function Source(props: SettingsProps & { collections: CollectionManifest[] }): ReactNode {
  const { tile, collection, collections, onChange } = props
  const saved = useSavedFilters().data?.filter((filter) => filter.collection === collection.name) ?? []
  const filters = [
    { value: '', label: 'None' },
    ...saved.map(({ _id, name }) => ({ value: _id, label: name })),
    ...collection.filters.map(({ name, title }) => ({ value: name, label: title })),
  ]
  if (tile.filter && !filters.some(({ value }) => value === tile.filter))
    filters.push({ value: tile.filter, label: 'One that is gone' })

  function chooseCollection(index: number): void {
    const chosen = collections[index] ?? collection
    const count = { id: tile.id, title: tile.title, kind: 'count', collection: chosen.name } as const
    onChange({ ...(asKind(count, tile.kind, chosen) ?? count), size: tile.size })
  }

  function chooseFilter(filter: string): void {
    const kept = Object.entries(tile.params ?? {}).filter(([name]) => parametersIn(tile.where).includes(name))
    onChange({ ...tile, filter: filter || undefined, params: kept.length > 0 ? objectOf(kept) : undefined })
  }

  return (
    <>
      <div className="grid auto-cols-fr grid-flow-col gap-3">
        <SelectField
          label="Collection"
          options={collections.map(({ name, pluralTitle }) => ({ value: name, label: pluralTitle }))}
          value={collections.find(({ name }) => name === tile.collection)?.name}
          prompt="Choose one"
          onChange={(_, index) => chooseCollection(index)}
        />
        {filters.length > 1 && (
          <SelectField label="Saved filter" options={filters} value={tile.filter} onChange={chooseFilter} />
        )}
      </div>
      <Parameters key={tile.filter} {...props} />
    </>
  )
}

function Parameters({ tile, collection, onChange }: SettingsProps): ReactNode {
  const { filter, saved } = useSubject(tile)
  const root = useSavedTree({ collection, activeFilter: { saved } })
  const isAsked = ([name]: [string, unknown]): boolean =>
    Boolean(filter?.parameters.fields.some((field) => field.name === name))
  const given = Object.entries(tile.params ?? {})
  const [shown, setShown] = useState(() => shownParams(root, objectOf(given.filter(isAsked))))

  function change(values: JsonObject): void {
    setShown(values)
    onChange({
      ...tile,
      params: { ...objectOf(given.filter((entry) => !isAsked(entry))), ...sentParams(root, values) },
    })
  }

  if (!filter) return null
  return askedShape(root, filter.parameters).fields.map(({ name, label, shape }) => (
    <div key={name} className="space-y-1.5">
      <p className="font-medium">{label}</p>
      <ValueInput
        label={label}
        shape={shape}
        value={memberOf(shown, name)}
        onChange={(value) => change(objectOf(Object.entries({ ...shown, [name]: value })))}
      />
    </div>
  ))
}
