import { clsx } from 'clsx'
import type { ReactNode } from 'react'
import { CopyButton } from '@/components/ui/copy-button'

const ONE_LINE = 72

/** Each list and object is on one line where that is short enough. */
export function prettyJson(value: unknown, indent = ''): string {
  if (typeof value !== 'object' || value === null) return JSON.stringify(value)
  const isList = Array.isArray(value)
  const [open, close] = isList ? '[]' : '{}'
  const inner = `${indent}  `
  const members = Object.entries(value).map(
    ([key, member]) => (isList ? '' : `${JSON.stringify(key)}: `) + prettyJson(member, inner),
  )
  const line = open + members.join(', ') + close
  return line.length <= ONE_LINE ? line : `${open}\n${inner}${members.join(`,\n${inner}`)}\n${indent}${close}`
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
