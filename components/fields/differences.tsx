import { ArrowRight } from 'lucide-react'
import { useState, type ReactNode } from 'react'
import { plainWords } from '@/components/rich-text/plain-words'
import { Button } from '@/components/ui/button'
import { formatCount } from '@/lib/client/format'
import type { Json } from '@/lib/protocol/json'
import { pairItems } from '@/lib/protocol/pair-items'
import type { Difference } from '@/lib/protocol/replies'
import type { Shape } from '@/lib/protocol/shape'
import { describePath } from './describe-path'
import { LabelledValue } from './labelled-value'

const FIRST_ROWS = 8
const looks = {
  Before: 'bg-danger-soft',
  After: 'bg-success-soft',
  Removed: 'bg-danger-soft',
  Added: 'bg-success-soft',
}

function Version({
  role,
  shape,
  value,
}: {
  role: keyof typeof looks
  shape?: Shape
  value: Json
}): ReactNode {
  const isAlone = role === 'Added' || role === 'Removed'
  return (
    <span className={`min-w-0 rounded px-1.5 py-px whitespace-pre-wrap wrap-anywhere ${looks[role]}`}>
      <span className={isAlone ? 'mr-1 text-xs font-medium text-muted' : 'sr-only'}>{role} </span>
      <LabelledValue shape={shape} value={value} />
    </span>
  )
}

function itemsOnlyIn(list: Json[], other: Json[]): Json[] {
  const pairs = pairItems(other, list, [(item) => JSON.stringify(item)])
  return list.filter((_, index) => pairs[index] === undefined)
}

/** Of two long lists, the items that came and went say more than both lists in full. */
function ListChange({ from, to, shape }: { from: Json[]; to: Json[]; shape?: Shape }): ReactNode {
  const removed = itemsOnlyIn(from, to)
  const added = itemsOnlyIn(to, from)
  if (removed.length + added.length === 0) return <span className="text-muted">Put in another order</span>
  return (
    <>
      {removed.length > 0 && <Version role="Removed" shape={shape} value={removed} />}
      {added.length > 0 && <Version role="Added" shape={shape} value={added} />}
    </>
  )
}

/** A change of markup that leaves the words alone, such as a link's address, shows only in the source. */
function shapeToCompare(shape: Shape | undefined, from: Json, to: Json): Shape | undefined {
  if (shape?.kind !== 'text' || !shape.richText) return shape
  const { richText, ...plain } = shape
  return plainWords(String(from), richText) === plainWords(String(to), richText) ? plain : shape
}

function Change({
  difference: { from, to, secret },
  shape,
}: {
  difference: Difference
  shape?: Shape
}): ReactNode {
  if (secret) return <span className="text-muted">Changed. A secret is never shown.</span>
  if (Array.isArray(from) && Array.isArray(to)) return <ListChange from={from} to={to} shape={shape} />
  if (from === undefined) return <Version role="Added" shape={shape} value={to ?? null} />
  if (to === undefined) return <Version role="Removed" shape={shape} value={from} />
  const compared = shapeToCompare(shape, from, to)
  return (
    <>
      <Version role="Before" shape={compared} value={from} />
      <ArrowRight className="mt-1 size-3.5 text-faint" />
      <Version role="After" shape={compared} value={to} />
    </>
  )
}

/** What a write changed, or would change, field by field. */
export function Differences({ differences, shape }: { differences: Difference[]; shape?: Shape }): ReactNode {
  const [showsAll, setShowsAll] = useState(false)
  if (differences.length === 0) return <p className="text-muted">No values change.</p>
  const hidden = showsAll || differences.length <= FIRST_ROWS + 1 ? 0 : differences.length - FIRST_ROWS
  return (
    <div className="@container">
      <dl className="grid gap-x-4 gap-y-1.5 @sm:grid-cols-[fit-content(40%)_minmax(0,1fr)]">
        {differences.slice(0, differences.length - hidden).map((difference, index) => {
          const place = describePath(shape, difference.path ? difference.path.split('.') : [])
          return (
            <div key={index} className="contents">
              <dt className="py-px text-muted wrap-anywhere @sm:min-w-24">{place.label || 'Document'}</dt>
              <dd className="flex min-w-0 flex-wrap items-start gap-1.5">
                <Change difference={difference} shape={place.shape} />
              </dd>
            </div>
          )
        })}
      </dl>
      {hidden > 0 && (
        <Button variant="ghost" size="sm" className="mt-1 -ml-2" onClick={() => setShowsAll(true)}>
          Show {formatCount(hidden, 'more value')}
        </Button>
      )}
    </div>
  )
}
