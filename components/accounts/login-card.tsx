import type { ReactNode } from 'react'
import { Logo } from '@/components/ui/logo'

interface LoginCardProps {
  title: string
  description?: ReactNode
  footer?: ReactNode
  children: ReactNode
}

export function LoginCard({ title, description, footer, children }: LoginCardProps): ReactNode {
  return (
    <div className="w-full max-w-sm">
      <div className="mb-6 flex flex-col items-center text-center wrap-anywhere">
        <Logo className="mb-4 size-10" />
        <h1 className="text-xl font-semibold tracking-tight">{title}</h1>
        {description && <p className="mt-1.5 text-balance text-muted">{description}</p>}
      </div>
      <div className="card space-y-5 p-6 shadow-xs [&_.button]:h-9 [&_.control]:h-9">{children}</div>
      {footer && <p className="mt-5 text-center text-muted">{footer}</p>}
    </div>
  )
}
