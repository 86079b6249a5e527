import { useSearchParams } from 'next/navigation'
import { useState, type ReactNode } from 'react'
import { endOfDay } from '@/components/fields/dates'
import { Button } from '@/components/ui/button'
import { Field, SelectField } from '@/components/ui/field'
import { Input } from '@/components/ui/input'
import { useManifest } from '@/lib/client/data/manifest'
import type { Actor } from '@/lib/protocol/history'

const names = ['collection', 'actor', 'action', 'from', 'to', 'batch', 'document'] as const
const FILTER_FORM = 'activity-filters'
type Name = (typeof names)[number]

/** `from` and `to` are calendar days. */
type ActivityFilter = Partial<Record<Name, string>>

export function useActivityFilter(): ActivityFilter {
  const search = useSearchParams()
  return Object.fromEntries(names.flatMap((name) => (search.get(name) ? [[name, search.get(name)]] : [])))
}

/** With moments in place of days. A malformed day passes on, for the server to refuse. */
export function queryOf({ from, to, ...filter }: ActivityFilter): ActivityFilter {
  return {
    ...filter,
    from: from && (new Date(`${from}T00:00`).toJSON() ?? from),
    to: to && (endOfDay(to).toJSON() ?? to),
  }
}

function setFilter(change: ActivityFilter): void {
  const url = new URL(location.href)
  if ('collection' in change) url.searchParams.delete('document')
  for (const [name, value] of Object.entries(change)) {
    if (value) url.searchParams.set(name, value)
    else url.searchParams.delete(name)
  }
  history.replaceState(null, '', url)
}

function Choice({
  name,
  label,
  all,
  options,
}: {
  name: Name
  label: string
  all: string
  options: [string, string][]
}): ReactNode {
  const chosen = useActivityFilter()[name] ?? ''
  const known = new Map([['', all], ...(chosen ? [[chosen, chosen] as const] : []), ...options])
  return (
    <SelectField
      label={label}
      options={[...known].map(([value, text]) => ({ value, label: text }))}
      value={chosen}
      onChange={(value) => setFilter({ [name]: value })}
    />
  )
}

function Day({ name, label }: { name: Name; label: string }): ReactNode {
  const day = useActivityFilter()[name]
  // Uncontrolled, because the address changes a moment after the key, and would reset a half-typed date.
  return (
    <Field label={label}>
      {(control) => (
        <Input
          {...control}
          type="date"
          max="9999-12-31"
          defaultValue={day}
          onChange={({ target }) => setFilter({ [name]: target.value })}
        />
      )}
    </Field>
  )
}

export function CollectionChoice(): ReactNode {
  const readable = useManifest().collections.filter(({ can }) => can.read)
  return (
    <Choice
      name="collection"
      label="Collection"
      all="All collections"
      options={readable.map(({ name, pluralTitle }) => [name, pluralTitle])}
    />
  )
}

export function ClearFilters(): ReactNode {
  return (
    <Button type="reset" form={FILTER_FORM} onClick={() => history.replaceState(null, '', location.pathname)}>
      Clear filters
    </Button>
  )
}

/** People are offered as they turn up in the list, since most callers may not list the accounts. */
export function ActivityFilters({
  actors,
  actions,
}: {
  actors: Actor[]
  actions: [string, string][]
}): ReactNode {
  const { caller } = useManifest()
  const [people, setPeople] = useState(new Map([[caller.id, caller.name]]))
  if (actors.some(({ id }) => !people.has(id)))
    setPeople(new Map([...people, ...actors.map(({ id, name }) => [id, name] as const)]))
  return (
    <form id={FILTER_FORM} className="mb-4 grid grid-cols-2 gap-3 sm:grid-cols-3 lg:grid-cols-5">
      <CollectionChoice />
      <Choice name="actor" label="Who" all="Anyone" options={[...people]} />
      <Choice name="action" label="What" all="Anything" options={actions} />
      <Day name="from" label="From" />
      <Day name="to" label="To" />
    </form>
  )
}
