import { clsx } from 'clsx'
import { ChevronDown } from 'lucide-react'
import type { ComponentProps, ReactNode } from 'react'

export function Input({ className, ...props }: ComponentProps<'input'>): ReactNode {
  return <input className={clsx('control', className)} {...props} />
}

export function Textarea({ className, ...props }: ComponentProps<'textarea'>): ReactNode {
  return <textarea rows={3} className={clsx('control block py-1.5', className)} {...props} />
}

/** The browser's own list, which suits phones and screen readers best. `className` sizes the whole. */
export function Select({ className, ...props }: ComponentProps<'select'>): ReactNode {
  return (
    <span className={clsx('relative block min-w-0', className)}>
      <select className="control appearance-none truncate pr-7" {...props} />
      <ChevronDown className="pointer-events-none absolute top-1/2 right-2 size-3.5 -translate-y-1/2 text-faint" />
    </span>
  )
}
