import { useQuery } from '@tanstack/react-query'
import { ArrowUpRight } from 'lucide-react'
import { use, useEffect, useRef, useState, type ReactNode } from 'react'
import { DocumentPicture, pictureRuleOf } from '@/components/files/document-picture'
import { LinkButton } from '@/components/ui/button'
import { useManifest } from '@/lib/client/data/manifest'
import {
  type Candidate,
  CANDIDATES_SHOWN,
  referencedQuery,
  useCandidates,
} from '@/lib/client/data/references'
import { inSentence } from '@/lib/client/format'
import { urls } from '@/lib/client/urls'
import type { CollectionManifest } from '@/lib/protocol/manifest'
import type { ReferenceShape } from '@/lib/protocol/shape'
import { memberOf, pathOfPointer, sameJson, valueAt, wrapperKeyOf, type Value } from '../../json'
import { viewOf } from '../../kinds'
import { CreateTargetContext, DraftContext, FormScopeContext } from '../form-scope'
import type { InputProps } from '../input-props'
import { Picker, type Option } from '../controls/picker'
import { CandidateDetails } from './candidate-details'

/** `keys` with the list positions of `here` put in, so that it leads to the same item. */
function pathBeside(here: string[], keys: string[]): string[] {
  const [step = '', ...rest] = here
  if (step === keys[0]) return [step, ...pathBeside(rest, keys.slice(1))]
  return /^\d+$/.test(step) ? [step, ...pathBeside(rest, keys)] : keys
}

/** The collections that the reference may point into now. */
function useTargets({ to, chosenBy }: ReferenceShape, pointer: string): CollectionManifest[] {
  const { collections } = useManifest()
  const readable = collections.filter(({ name, can }) => to.includes(name) && can.read)
  if (!chosenBy) return readable
  const choice = valueAt(use(DraftContext), pathBeside(pathOfPointer(pointer), chosenBy.split('.')))
  const chosen = readable.filter(({ key }) => key === choice)
  return chosen.length > 0 ? chosen : readable
}

/** The target's own field may be free-form, and so wrapped, where the reference declares a type. */
function idOf({ item }: Candidate, shape: ReferenceShape): Value {
  const id = valueAt(item, (shape.foreignField ?? '_id').split('.'))
  const wrapper = wrapperKeyOf(id)
  return id === undefined || !wrapper || viewOf(shape).fits(id, shape, viewOf) ? id : memberOf(id, wrapper)
}

function statusOf({ error, data, isFetching }: ReturnType<typeof useCandidates>): string | undefined {
  if (error) return error.message
  if (isFetching || !data) return 'Searching…'
  return data.length >= CANDIDATES_SHOWN ? 'Type to search for others.' : undefined
}

function DocumentPicker({
  shape,
  value,
  onChange,
  control,
  targets,
}: InputProps<ReferenceShape> & { targets: CollectionManifest[] }): ReactNode {
  const [search, setSearch] = useState<string | null>(null)
  const [picked, setPicked] = useState<Candidate>()
  const names = targets.map(({ name }) => name)
  const candidates = useCandidates(names, search, shape.where)
  const id = value ?? undefined
  const stored = use(FormScopeContext).links.get(JSON.stringify(id) ?? '') ?? []
  const known = [...(picked && sameJson(idOf(picked, shape), id) ? [picked] : []), ...stored].find(
    ({ collection }) => names.includes(collection),
  )
  const referenced = useQuery(referencedQuery(names, shape.foreignField ?? '_id', known ? undefined : id))
  const link = known ?? referenced.data

  // Until this search is answered, Enter must not pick a document that only an earlier one found.
  const found = (candidates.data ?? []).filter(
    ({ label }) => !candidates.isPlaceholderData || label.toLowerCase().includes(search?.toLowerCase() ?? ''),
  )
  const options = found.flatMap((candidate): Option[] => {
    const collection = targets.find(({ name }) => name === candidate.collection)
    const target = idOf(candidate, shape)
    if (!collection || target === undefined) return []
    const namesakes = found.filter((other) => other !== candidate && other.label === candidate.label)
    const details = <CandidateDetails {...{ candidate, namesakes, collection }} />
    const rule = pictureRuleOf(collection.shape)
    const picture = rule && <DocumentPicture rule={rule} item={candidate.item} documentKey={candidate.key} />
    return [{ value: target, label: candidate.label, details, picture, hint: targets[1] && collection.title }]
  })

  // The rest of the draft may have changed by the time that the new document is there.
  const latestOnChange = useRef(onChange)
  useEffect(() => void (latestOnChange.current = onChange))
  function onCreated(created: Candidate): void {
    setPicked(created)
    latestOnChange.current(idOf(created, shape))
  }
  const createTarget = use(CreateTargetContext)
  const text = search?.trim() ?? ''
  const isAnswered = candidates.isSuccess && !candidates.isPlaceholderData
  const additions = targets
    .filter(({ can }) => can.create && createTarget && isAnswered && (text || found.length === 0))
    .map((collection): Option => ({
      value: { new: collection.name },
      label: `New ${inSentence(collection.title)}${text && ` “${text}”`}`,
      onAdd: () => createTarget?.({ collection, text, where: shape.where, onCreated }),
    }))
  const plainId = typeof id === 'string' ? id : JSON.stringify(id)
  const label = link?.label ?? (link === null ? `Not found: ${plainId}` : plainId)

  return (
    <div className="flex flex-wrap items-center gap-1">
      <Picker
        options={[...options, ...additions]}
        chosen={id === undefined ? undefined : { value: id, label }}
        onChoose={(option) => {
          setPicked(found.find((candidate) => sameJson(idOf(candidate, shape), option?.value)))
          onChange(option?.value)
        }}
        onSearch={setSearch}
        status={statusOf(candidates)}
        control={{ ...control, placeholder: value === null ? control.placeholder : 'Search…' }}
      />
      {link && (
        <LinkButton
          variant="ghost"
          href={urls.document(link.collection, link.key)}
          aria-label={`Open ${link.label}`}
          title="Open"
          className="size-8 px-0"
        >
          <ArrowUpRight />
        </LinkButton>
      )}
      {link === null && !control['aria-invalid'] && (
        <p className="w-full text-xs text-warning">
          This points at nothing that you can see in{' '}
          {targets.map(({ pluralTitle }) => pluralTitle).join(' or ')}.
        </p>
      )}
    </div>
  )
}

export function ReferenceInput(props: InputProps<ReferenceShape>): ReactNode {
  const targets = useTargets(props.shape, props.pointer)
  const { Control } = props.parts
  return targets.length > 0 ? (
    <DocumentPicker {...props} targets={targets} />
  ) : (
    <Control {...props} shape={props.shape.id} />
  )
}
