import { clsx } from 'clsx'
import type { ReactNode } from 'react'
import { CopyButton } from '@/components/ui/copy-button'

const ONE_LINE = 72

/** On one line where that is short enough. */
export function prettyJson(value: unknown): string {
  const spread = JSON.stringify(value, null, 2)
  const line = spread
    .replace(/,\n */g, ', ')
    .replace(/([[{])\n */g, '$1')
    .replace(/\n */g, '')
  return line.length <= ONE_LINE ? line : spread
}

export function CodeBlock({
  code,
  label,
  className,
}: {
  code: string
  label: string
  className?: string
}): ReactNode {
  return (
    <div className={clsx('flex items-start rounded-md border bg-canvas', className)}>
      <pre className="min-w-0 flex-1 px-3 py-2 font-mono text-xs/5 whitespace-pre-wrap wrap-anywhere">
        {code}
      </pre>
      <CopyButton text={code} label={`Copy ${label}`} className="m-1" />
    </div>
  )
}
