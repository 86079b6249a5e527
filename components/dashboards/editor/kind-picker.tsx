import { type ReactNode, useId } from 'react'
import type { SettingsProps } from './settings-props'
import { asKind, kinds } from './tile-kinds'

export function KindPicker({ tile, collection, onChange }: SettingsProps): ReactNode {
  const name = useId()
  return (
    <div role="radiogroup" aria-label="Kind of tile" className="grid grid-cols-3 gap-2 sm:grid-cols-6">
      {kinds.map(({ kind, label, icon: Icon }) => {
        const next = asKind(tile, kind, collection)
        return (
          <label
            key={kind}
            title={next ? undefined : `${collection.pluralTitle} have no field for this.`}
            className="relative flex h-10 items-center justify-center gap-1.5 rounded-md border bg-surface font-medium text-muted hover:border-line-strong has-checked:border-accent has-checked:bg-accent-soft has-checked:text-accent has-disabled:opacity-50"
          >
            <input
              type="radio"
              name={name}
              className="absolute inset-0 appearance-none rounded-md"
              checked={kind === tile.kind}
              disabled={!next}
              onChange={() => next && onChange(next)}
            />
            <Icon className="max-sm:hidden" /> {label}
          </label>
        )
      })}
    </div>
  )
}
