import { Suspense, type ReactNode } from 'react'
import { onDemand } from '@/components/ui/on-demand'

const Markdown = onDemand(
  () => import('@/components/docs/markdown'),
  ({ children }) => children,
)

/** A description from the config. Most are plain text, and need no Markdown reader to be fetched. */
export function Prose({ children }: { children: string }): ReactNode {
  if (!/[*_`[<\n\\&]/.test(children)) return children
  return (
    <Suspense fallback={children}>
      <Markdown>{children}</Markdown>
    </Suspense>
  )
}
