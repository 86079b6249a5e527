import { useQuery, useQueryClient } from '@tanstack/react-query'
import { ChevronDown, ChevronUp, type LucideIcon } from 'lucide-react'
import { useEffect, useRef, useState, type ReactNode } from 'react'
import { IconButton, LinkButton } from '@/components/ui/button'
import { useHotkey } from '@/lib/client/browser/hotkey'
import { formatNumber } from '@/lib/client/format'
import { queryKeys } from '@/lib/client/requests/query'
import { formatTotal, rowsQuery, useCount } from '@/lib/client/table/rows'
import { readView, rememberTableSearch } from '@/lib/client/table/table-view'
import { leaveTrail, trailTo, type Trail } from '@/lib/client/table/trail'
import { urls } from '@/lib/client/urls'
import { placeOf, type Neighbour } from './neighbours'

interface StepProps {
  name: string
  to?: Neighbour
  label: string
  hotkey: string
  icon: LucideIcon
}

/** Its key clicks the link, so that unsaved work is guarded as for any other. */
function Step({ name, to, label, hotkey, icon: Icon }: StepProps): ReactNode {
  const link = useRef<HTMLAnchorElement>(null)
  useHotkey(hotkey, () => link.current?.click())
  if (!to) return <IconButton disabled label={label} icon={Icon} />
  return (
    <LinkButton
      ref={link}
      variant="ghost"
      className="button-square"
      href={urls.document(name, to.key)}
      aria-label={label}
      title={`${label} (${hotkey.toUpperCase()})`}
      onClick={() => leaveTrail(name, to.trail)}
    >
      <Icon />
    </LinkButton>
  )
}

interface QueueStepsProps {
  name: string
  documentKey: string
}

function Steps({ name, documentKey, trail }: QueueStepsProps & { trail: Trail }): ReactNode {
  const client = useQueryClient()
  const { where, q, search, filter, params } = readView(trail.search)
  const { data: count } = useCount(name, { where, q, search, filter, params })
  const { data: place } = useQuery({
    queryKey: queryKeys.collection(name, 'place', documentKey),
    queryFn: () => placeOf(documentKey, trail, (page) => client.fetchQuery(rowsQuery(name, page))),
    gcTime: 0,
  })
  useEffect(() => rememberTableSearch(name, trail.search), [name, trail])

  const { position: from = 0, hasLeft } = place ?? {}
  const position = count && from < 0 ? count.total + from + 1 : from
  const total = count && place && formatTotal(count)
  const text =
    position > 0 ? `${formatNumber(position)} of ${total}` : `${total} ${hasLeft ? 'left' : 'in all'}`
  return (
    <nav aria-label="Documents of the table" className="flex items-center">
      <span aria-live="polite" className="mr-1.5 whitespace-nowrap text-muted tabular-nums">
        {total && text}
      </span>
      <Step name={name} to={place?.previous} label="Previous document" hotkey="k" icon={ChevronUp} />
      <Step name={name} to={place?.next} label="Next document" hotkey="j" icon={ChevronDown} />
    </nav>
  )
}

/** Moves through the rows of the table that the document was opened from. */
export function QueueSteps({ name, documentKey }: QueueStepsProps): ReactNode {
  const [trail] = useState(() => trailTo(name, documentKey))
  return trail && <Steps name={name} documentKey={documentKey} trail={trail} />
}
