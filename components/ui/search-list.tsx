import { Autocomplete } from '@base-ui/react/autocomplete'
import { type LucideIcon, Search } from 'lucide-react'
import type { ReactNode } from 'react'
import type { CollectionIcon } from '@/lib/protocol/layout'
import { DrawnIcon } from './drawn-icon'

export interface Choice {
  id: string
  label: string
  icon?: LucideIcon | CollectionIcon
  hint?: string
  pick(): void
}

export interface ChoiceGroup {
  title?: string
  items: Choice[]
}

const MOST_SHOWN = 100

/** The choices that hold every word typed, those that start with the text first. */
export function matchChoices(choices: Choice[], text: string): Choice[] {
  const wanted = text.trim().toLowerCase()
  const holdsAll = ({ label, hint = '' }: Choice): boolean =>
    wanted.split(/\s+/).every((word) => `${label} ${hint}`.toLowerCase().includes(word))
  const starts = ({ label }: Choice): number => Number(label.toLowerCase().startsWith(wanted))
  return choices
    .filter(holdsAll)
    .toSorted((a, b) => starts(b) - starts(a))
    .slice(0, MOST_SHOWN)
}

interface SearchListProps {
  label: string
  placeholder: string
  text: string
  onText: (text: string) => void
  /** Already narrowed to `text`. */
  groups: ChoiceGroup[]
}

/** A search box over a list, for the inside of a popup. Arrows move and Enter picks. */
export function SearchList({ label, placeholder, text, onText, groups }: SearchListProps): ReactNode {
  return (
    <Autocomplete.Root
      open
      inline
      mode="none"
      autoHighlight="always"
      keepHighlight
      items={groups.filter((group) => group.items.length > 0)}
      value={text}
      onValueChange={(next, { reason }) =>
        reason === 'input-change' || reason === 'input-clear' ? onText(next) : undefined
      }
    >
      <div className="flex items-center gap-2 border-b px-3">
        <Search className="text-faint" />
        <Autocomplete.Input
          autoFocus
          aria-label={label}
          placeholder={placeholder}
          className="h-10 w-full outline-none placeholder:text-faint max-sm:text-base"
        />
      </div>
      <Autocomplete.Empty className="px-3 py-6 text-center text-muted empty:hidden">
        Nothing matches.
      </Autocomplete.Empty>
      <Autocomplete.List
        aria-label={label}
        className="max-h-[min(22rem,55dvh)] scroll-py-1 overflow-y-auto p-1 empty:hidden"
      >
        {(group: ChoiceGroup) => (
          <Autocomplete.Group key={group.title ?? ''} items={group.items}>
            {group.title && (
              <Autocomplete.GroupLabel className="px-2 pt-2 pb-1 text-xs font-medium text-faint">
                {group.title}
              </Autocomplete.GroupLabel>
            )}
            <Autocomplete.Collection>
              {(choice: Choice) => (
                <Autocomplete.Item
                  key={choice.id}
                  value={choice}
                  onClick={choice.pick}
                  className="popup-item"
                >
                  {choice.icon && <DrawnIcon icon={choice.icon} className="text-faint" />}
                  <span className="truncate">{choice.label}</span>
                  {choice.hint && (
                    <span className="ml-auto max-w-1/2 shrink-0 truncate pl-2 text-xs text-faint">
                      {choice.hint}
                    </span>
                  )}
                </Autocomplete.Item>
              )}
            </Autocomplete.Collection>
          </Autocomplete.Group>
        )}
      </Autocomplete.List>
    </Autocomplete.Root>
  )
}
