import { Suspense, type ReactNode } from 'react'
import { onDemand, PartNotLoaded } from '@/components/ui/on-demand'
import { Skeleton } from '@/components/ui/skeleton'
import type { JsonEditorProps } from './code-mirror'

const CodeMirror = onDemand(() => import('./code-mirror'), PartNotLoaded)

/** An editor for JSON text. Its code is fetched when it is first shown. */
export function JsonEditor(props: JsonEditorProps): ReactNode {
  return (
    <Suspense fallback={<Skeleton className="h-24" />}>
      <CodeMirror {...props} />
    </Suspense>
  )
}
