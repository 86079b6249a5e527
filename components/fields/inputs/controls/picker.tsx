import { Combobox } from '@base-ui/react/combobox'
import { Check, ChevronsUpDown, Plus } from 'lucide-react'
import { useMemo, type ReactNode } from 'react'
import type { Json } from '@/lib/protocol/json'
import { sameJson } from '../../json'
import type { InputProps } from '../input-props'

export interface Option {
  value: Json
  label: string
  hint?: string
  /** A second line. */
  details?: ReactNode
  /** Before its label. */
  picture?: ReactNode
  /** Makes it a command to add something, which leaves the choice as it is. */
  onAdd?(): void
}

interface PickerProps {
  options: Option[]
  chosen: Option | undefined
  onChoose(option: Option | undefined): void
  /** The options come from a search that is made elsewhere. Null when the list closes. */
  onSearch?(text: string | null): void
  /** Shown under the options. */
  status?: string
  control: InputProps['control']
}

const plain = (text: string): string => text.normalize('NFD').replace(/\p{M}/gu, '').toLowerCase()

/** A whole label leaves hints out of the search, or `EUR` would first find CHE, the WIR Euro. */
function searchIn(options: Option[]): (option: Option, query: string) => boolean {
  const labels = new Set(options.map(({ label }) => plain(label)))
  return ({ label, hint = '' }, query) => {
    const wanted = plain(query.trim())
    return plain(labels.has(wanted) ? label : `${label} ${hint}`).includes(wanted)
  }
}

/** One of many options, found by typing. */
export function Picker({ options, chosen, onChoose, onSearch, status, control }: PickerProps): ReactNode {
  const { value, label } = chosen ?? {}
  // Given another object, the combobox would write its label over what is being typed.
  const current = useMemo(() => (value === undefined ? null : { value, label: label ?? '' }), [value, label])
  const mentions = useMemo(() => searchIn(options), [options])
  return (
    <Combobox.Root<Option>
      items={options}
      value={current}
      autoHighlight
      filter={onSearch ? null : mentions}
      isItemEqualToValue={(a, b) => sameJson(a.value, b.value)}
      onValueChange={(option, { reason }) =>
        option?.onAdd ? option.onAdd() : reason !== 'escape-key' && onChoose(option ?? undefined)
      }
      itemToStringLabel={(option) => (option.onAdd ? (label ?? '') : option.label)}
      onInputValueChange={(text, { reason }) => reason === 'input-change' && onSearch?.(text)}
      onOpenChange={(open, { reason }) => reason !== 'input-change' && onSearch?.(open ? '' : null)}
    >
      <div className="relative min-w-0 flex-1">
        <Combobox.Input
          {...control}
          className="control truncate pr-7"
          onFocus={({ target }) => target.select()}
        />
        <ChevronsUpDown className="pointer-events-none absolute top-1/2 right-2 size-3.5 -translate-y-1/2 text-faint" />
      </div>
      <Combobox.Portal>
        <Combobox.Positioner align="start" sideOffset={4} collisionPadding={8} className="z-30">
          <Combobox.Popup className="popup w-(--anchor-width) max-w-(--available-width) min-w-64">
            <Combobox.List
              aria-label="Options"
              className="max-h-[min(18rem,var(--available-height))] scroll-py-1 overflow-y-auto p-1 empty:p-0"
            >
              {(option: Option) => (
                <Combobox.Item key={JSON.stringify(option.value)} value={option} className="popup-item">
                  {option.onAdd && <Plus className="text-accent" />}
                  {option.picture}
                  <span className="min-w-0 flex-1 py-1">
                    <span className="block truncate">{option.label}</span>
                    <span className="block truncate text-xs text-muted empty:hidden">{option.details}</span>
                  </span>
                  {option.hint && (
                    <span className="max-w-[45%] truncate text-xs text-faint">{option.hint}</span>
                  )}
                  <Combobox.ItemIndicator className="text-accent">
                    <Check />
                  </Combobox.ItemIndicator>
                </Combobox.Item>
              )}
            </Combobox.List>
            <Combobox.Empty>
              {!status && <p className="px-3 py-2 text-faint">Nothing matches.</p>}
            </Combobox.Empty>
            <Combobox.Status>
              {status && <p className="px-3 py-2 text-xs text-faint">{status}</p>}
            </Combobox.Status>
          </Combobox.Popup>
        </Combobox.Positioner>
      </Combobox.Portal>
    </Combobox.Root>
  )
}
