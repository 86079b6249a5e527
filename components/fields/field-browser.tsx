import { type KeyboardEvent, type ReactNode, useState } from 'react'
import { type Choice, type ChoiceGroup, matchChoices, SearchList } from '@/components/ui/search-list'
import { useManifest } from '@/lib/client/data/manifest'
import { entriesNamed, entriesOf, type FieldEntry } from './field-folders'
import { FolderHeading } from './folder-heading'
import { type ReachedField, type ReachedFields, targetOf } from './reference-paths'

interface FieldBrowserProps {
  /** Names the search box, such as "Find a field". */
  label: string
  fields: ReachedFields
  /** What can be picked of a field, which may be nothing. */
  choicesFor(field: ReachedField): Choice[]
  /** Listed after the fields, outside any folder. */
  more?: ChoiceGroup
}

/** A searchable list of fields, for the inside of a popup. Enter opens a folder, and Backspace leaves it. */
export function FieldBrowser({ label, fields, choicesFor, more }: FieldBrowserProps): ReactNode {
  const { collections } = useManifest()
  const [text, setText] = useState('')
  const [trail, setTrail] = useState<FieldEntry[]>([])
  const folder = trail.at(-1)

  function go(next: FieldEntry[]): void {
    setTrail(next)
    setText('')
  }

  function onKeyDown(event: KeyboardEvent): void {
    if (!folder || text || event.repeat || !['Backspace', 'ArrowLeft'].includes(event.key)) return
    event.preventDefault()
    go(trail.slice(0, -1))
  }

  function choicesOf(entry: FieldEntry): Choice[] {
    const { field, open } = entry
    const target = targetOf(field, collections)
    const hasChoices = target || open?.().some((part) => choicesFor(part.field).length > 0)
    const opening = hasChoices && {
      id: `${field.path}.`,
      label: `${field.label} › …`,
      hint: target?.pluralTitle,
      pick: () => go([...trail, entry]),
    }
    const outer = folder ? `${folder.field.label} › ` : ''
    return [...choicesFor(field), ...(opening ? [opening] : [])].map((choice) =>
      choice.label.startsWith(outer) ? { ...choice, label: choice.label.slice(outer.length) } : choice,
    )
  }

  const entries = folder?.open?.() ?? entriesOf([...fields.values()], collections)
  const choices = entriesNamed(entries, text.toLowerCase().match(/[^\s›]+/g) ?? []).flatMap(choicesOf)
  const groups = [{ items: choices }, ...(more && !folder ? [more] : [])]
  return (
    <div onKeyDown={onKeyDown}>
      {folder && <FolderHeading label={folder.field.label} onBack={() => go(trail.slice(0, -1))} />}
      <SearchList
        key={folder?.field.path}
        label={folder ? `${label} of ${folder.field.label}` : label}
        placeholder={label}
        text={text}
        onText={setText}
        groups={groups.map((group) => ({ ...group, items: matchChoices(group.items, text) }))}
      />
    </div>
  )
}
