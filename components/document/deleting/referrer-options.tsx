import type { ReactNode } from 'react'
import { RadioCards } from '@/components/ui/radio-cards'
import { useManifest } from '@/lib/client/data/manifest'
import { formatList, inSentence } from '@/lib/client/format'
import type { DeleteEffect } from '@/lib/protocol/deletion'
import type { CollectionManifest } from '@/lib/protocol/manifest'
import { DocumentChooser } from '../document-chooser'
import { type Referrer, referrersIn } from './referrers'
import type { Choice } from './referrer-choice'

interface Option {
  value: Choice['option']
  label: string
  hint: string
}

function canUnset({ collection, field }: Referrer): boolean {
  const isNeeded = field?.field.required && field.shape.kind !== 'array'
  return collection.can.patch && !field?.readOnly && !isNeeded
}

interface ReferrerOptionsProps {
  collection: CollectionManifest
  /** Several documents are being deleted. */
  isMany?: boolean
  /** What the delete would do if nothing were chosen. */
  effects: DeleteEffect[]
  choice: Choice
  onChange(choice: Choice): void
}

/** Asks what becomes of the referrers. A declared rule leaves only the choice of moving them first. */
export function ReferrerOptions({
  collection,
  isMany,
  effects,
  choice,
  onChange,
}: ReferrerOptionsProps): ReactNode {
  const all = referrersIn(effects, useManifest().collections)
  const free = all.filter(({ action }) => action === 'keep')
  const direct = all.filter(({ reference }) => reference?.to.includes(collection.name))
  const one = inSentence(collection.title)
  const it = isMany ? `these ${inSentence(collection.pluralTitle)}` : `this ${one}`
  const options: (Option | false)[] = [
    free.length > 0
      ? {
          value: 'keep',
          label: 'Leave them as they are',
          hint: collection.hasDeleteHooks
            ? 'Your application may still change them.'
            : 'They will point to nothing.',
        }
      : { value: 'keep', label: 'Follow the rules', hint: 'As they were set up for this data.' },
    free.length > 0 &&
      free.every(canUnset) && {
        value: 'unset',
        label: 'Remove the link',
        hint: `They are kept, without ${it}.`,
      },
    free.length > 0 &&
      free.every((referrer) => referrer.collection.can.delete) && {
        value: 'cascade',
        label: 'Delete them too',
        hint: 'They go to the trash as well.',
      },
    collection.policy.list &&
      direct.length > 0 &&
      direct.every((referrer) => referrer.collection.can.patch && !referrer.field?.readOnly) && {
        value: 'move',
        label: `Move them to another ${one}`,
        hint: 'Use this to merge duplicates.',
      },
  ]
  const offered = options.filter((option) => option !== false)
  if (offered.length < 2) return null
  const asked = (free.length > 0 ? free : direct).map((referrer) =>
    inSentence(referrer.collection.pluralTitle),
  )
  return (
    <div className="space-y-3 text-ink">
      <RadioCards
        legend={`What should happen to the ${formatList([...new Set(asked)])} that refer to ${it}?`}
        choices={offered}
        value={choice.option}
        onChange={(option) => onChange({ option })}
      />
      {choice.option === 'move' && (
        <DocumentChooser
          collection={collection}
          label={`${collection.title} to move them to`}
          hint={`Nothing else is copied over from ${it}.`}
          onChoose={(moveTo) => onChange({ option: 'move', moveTo })}
        />
      )}
    </div>
  )
}
