import { clsx } from 'clsx'
import Link from 'next/link'
import type { ComponentProps, ReactNode } from 'react'
import { urls } from '@/lib/client/urls'

export function DocLink({ className, ...props }: ComponentProps<typeof Link>): ReactNode {
  return <Link prefetch={false} className={clsx('link', className)} {...props} />
}

export function TypeLink({ name }: { name: string }): ReactNode {
  return (
    <DocLink href={urls.typeDocs(name)} className="font-mono text-[0.92em]">
      {name}
    </DocLink>
  )
}
