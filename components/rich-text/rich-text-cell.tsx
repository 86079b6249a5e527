import { Suspense, type ReactNode } from 'react'
import type { CellProps } from '@/components/fields/kinds/view'
import { onDemand, PartNotLoaded } from '@/components/ui/on-demand'
import type { TextShape } from '@/lib/protocol/shape'
import { plainWords } from './plain-words'

const Formatted = onDemand(() => import('./formatted'), PartNotLoaded)
const BRIEF_LENGTH = 200
/** Enough to get past the styles that Word puts first. */
const READ_LENGTH = 50_000

export function RichTextCell({
  shape: { richText = 'html' },
  value,
  whole,
}: CellProps<TextShape>): ReactNode {
  const source = String(value)
  const words = plainWords(source.slice(0, READ_LENGTH), richText)
  const brief = words.length > BRIEF_LENGTH ? `${words.slice(0, BRIEF_LENGTH)}…` : words
  if (!whole || typeof window === 'undefined')
    return brief || <span className="text-faint italic">no words</span>
  return (
    <Suspense fallback={brief}>
      <Formatted source={source} markup={richText} />
    </Suspense>
  )
}
