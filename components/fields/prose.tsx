import { lazy, Suspense, type ReactNode } from 'react'

const Markdown = lazy(() => import('@/components/docs/markdown'))

/** A description from the config. Most are plain text, and need no Markdown reader to be fetched. */
export function Prose({ children }: { children: string }): ReactNode {
  if (!/[*_`[<\n\\&]/.test(children)) return children
  return (
    <Suspense fallback={children}>
      <Markdown>{children}</Markdown>
    </Suspense>
  )
}
