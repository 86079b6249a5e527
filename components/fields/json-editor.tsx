import { lazy, Suspense, type ReactNode } from 'react'
import { Skeleton } from '@/components/ui/skeleton'
import type { JsonEditorProps } from './code-mirror'

const CodeMirror = lazy(() => import('./code-mirror'))

/** An editor for JSON text. Its code is fetched when it is first shown. */
export function JsonEditor(props: JsonEditorProps): ReactNode {
  return (
    <Suspense fallback={<Skeleton className="h-24" />}>
      <CodeMirror {...props} />
    </Suspense>
  )
}
