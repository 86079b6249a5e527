import { clsx } from 'clsx'
import { Check, Copy } from 'lucide-react'
import { type ReactNode, useState } from 'react'
import { IconButton } from './button'
import { toast } from './overlays/toast'

export function CopyButton({
  text,
  label = 'Copy',
  className,
}: {
  text: string | (() => string)
  label?: string
  className?: string
}): ReactNode {
  const [copied, setCopied] = useState(false)

  async function copy(): Promise<void> {
    const content = typeof text === 'string' ? text : text()
    try {
      await navigator.clipboard.writeText(content)
      setCopied(true)
      setTimeout(() => setCopied(false), 1500)
    } catch {
      toast.error('The browser did not allow copying', { description: content })
    }
  }

  return (
    <IconButton
      label={copied ? 'Copied' : label}
      icon={copied ? Check : Copy}
      size="sm"
      className={clsx(className, copied && '*:text-success')}
      onClick={copy}
    />
  )
}
