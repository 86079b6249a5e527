import { Suspense, type ReactNode } from 'react'
import type { InputProps } from '@/components/fields/inputs/input-props'
import { onDemand, PartNotLoaded } from '@/components/ui/on-demand'
import { Skeleton } from '@/components/ui/skeleton'
import type { TextShape } from '@/lib/protocol/shape'

const RichTextEditor = onDemand(() => import('./editor/rich-text-editor'), PartNotLoaded)

/** The editor's code is fetched when it is first shown. */
export function RichTextInput(props: InputProps<TextShape>): ReactNode {
  return (
    <div data-rich-text className="min-w-0">
      <Suspense fallback={<Skeleton className="h-38" />}>
        <RichTextEditor {...props} />
      </Suspense>
    </div>
  )
}
