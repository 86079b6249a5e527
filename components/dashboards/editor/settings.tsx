import type { ReactNode } from 'react'
import { FieldButton, FieldPopover } from '@/components/fields/field-popover'
import type { LeafPath } from '@/components/fields/leaf-paths'
import { chartFields, isChartedThrough } from '@/components/insight/chart-fields'
import { Field, SelectField } from '@/components/ui/field'
import { inSentence } from '@/lib/client/format'
import type { Tile, TilePeriod } from '@/lib/protocol/dashboard'
import { useSubject } from '../use-subject'
import { periodText } from '../wording'
import type { SettingsProps } from './settings-props'
import { TableSettings } from './table-settings'
import { amountFields, brokenDownAt } from './tile-kinds'

type Of<Kind> = Extract<Tile, { kind: Kind }>

/** What only this kind of tile has. */
export function Settings({ tile, ...props }: SettingsProps): ReactNode {
  if (tile.kind === 'table') return <TableSettings tile={tile} {...props} />
  return (
    <>
      {(tile.kind === 'sum' || tile.kind === 'average') && (
        <FieldSelect
          label={tile.kind === 'sum' ? 'Sum of' : 'Average of'}
          tile={tile}
          leaves={amountFields(props.collection)}
          path={tile.field}
          onChange={(field) => props.onChange({ ...tile, field })}
        />
      )}
      {tile.kind === 'trend' && <MeasureSelect tile={tile} {...props} />}
      {tile.kind === 'breakdown' && <BreakdownField tile={tile} {...props} />}
      <PeriodSettings tile={tile} {...props} />
    </>
  )
}

interface FieldSelectProps {
  label: string
  tile: Tile
  leaves: LeafPath[]
  path: string
  onChange: (path: string) => void
}

function FieldSelect({ tile, leaves, path, ...props }: FieldSelectProps): ReactNode {
  const { fieldAt } = useSubject(tile)
  const options = leaves.map((leaf) => ({ value: leaf.path, label: leaf.label }))
  // A tile that was pinned, or made through the API, may have a field that is not offered here.
  if (!options.some(({ value }) => value === path))
    options.unshift({ value: path, label: fieldAt(path)?.label ?? path })
  return <SelectField {...props} options={options} value={path} />
}

function MeasureSelect({ tile, collection, onChange }: SettingsProps<Of<'trend'>>): ReactNode {
  const { fieldAt } = useSubject(tile)
  const paths = new Set([...amountFields(collection).map(({ path }) => path), tile.measure?.field])
  const measures = [...paths].flatMap((field) =>
    field ? (['sum', 'average'] as const).map((kind) => ({ kind, field })) : [],
  )
  const options = measures.map(({ kind, field }) => ({
    value: `${kind} ${field}`,
    label: `${kind === 'sum' ? 'Sum' : 'Average'} of ${inSentence(fieldAt(field)?.label ?? field)}`,
  }))
  return (
    <SelectField
      label="Each bar shows"
      options={[{ value: '', label: `Number of ${inSentence(collection.pluralTitle)}` }, ...options]}
      value={tile.measure && `${tile.measure.kind} ${tile.measure.field}`}
      onChange={(_, index) => onChange({ ...tile, measure: measures[index - 1] })}
    />
  )
}

function BreakdownField({ tile, collection, onChange }: SettingsProps<Of<'breakdown'>>): ReactNode {
  const { fields, fieldAt, moneyAt } = useSubject(tile)
  const { others } = chartFields(collection, collection.columns)
  const label = (moneyAt(tile.field) ?? fieldAt(tile.field))?.label ?? tile.field
  return (
    <Field label="Break down by">
      {({ id }) => (
        <FieldPopover
          trigger={<FieldButton id={id} aria-label={`Break down by: ${label}`} label={label} />}
          fields={fields}
          labelOf={(field) =>
            isChartedThrough(field, false) || others.some(({ path }) => path === field.path)
              ? field.label
              : undefined
          }
          onChoose={(path) => {
            const leaf = fieldAt(path)
            if (leaf) onChange({ ...tile, field: brokenDownAt(leaf) })
          }}
        />
      )}
    </Field>
  )
}

type Span = Omit<TilePeriod, 'field'>

const lengths = { day: [1, 7, 14, 30, 90], week: [1, 12, 26], month: [1, 6, 12, 24], year: [1, 5] }
const spans = Object.entries(lengths).flatMap(([unit, lasts]) =>
  lasts.map((last) => ({ unit, last }) as Span),
)

function PeriodSettings({
  tile,
  collection,
  onChange,
}: SettingsProps<Exclude<Tile, Of<'table'>>>): ReactNode {
  const { moments } = chartFields(collection, collection.columns)
  const { period } = tile
  const field = period?.field ?? moments[0]?.path
  if (!field) return null
  const offered = [
    ...spans.filter(({ last }) => tile.kind !== 'trend' || last > 1),
    ...(period ? [period] : []),
  ]
  const periods = new Map(offered.map((span) => [periodText(span), { ...span, field }]))
  const options = [...periods.keys()].map((label) => ({ value: label, label }))

  function choose(text: string): void {
    const chosen = periods.get(text)
    onChange(tile.kind === 'trend' ? { ...tile, period: chosen ?? tile.period } : { ...tile, period: chosen })
  }

  return (
    <div className="grid auto-cols-fr grid-flow-col gap-3">
      <SelectField
        label="Period"
        options={tile.kind === 'trend' ? options : [{ value: '', label: 'All time' }, ...options]}
        value={period && periodText(period)}
        onChange={choose}
      />
      {period && (
        <FieldSelect
          label="By the date"
          tile={tile}
          leaves={moments}
          path={field}
          onChange={(path) => onChange({ ...tile, period: { ...period, field: path } })}
        />
      )}
    </div>
  )
}
