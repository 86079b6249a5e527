import { FileUp, ImageUp, RefreshCw } from 'lucide-react'
import type { ReactNode } from 'react'
import { formatBytes } from '@/lib/client/format'
import type { FileRule } from '@/lib/protocol/files'
import { takesOnlyPictures } from '@/lib/protocol/shape'

const SHOWS_FOCUS =
  'has-focus-visible:outline-2 has-focus-visible:outline-offset-1 has-focus-visible:outline-accent'

interface ChooserProps {
  rule: FileRule
  label: string
  multiple?: boolean
  autoFocus?: boolean
  onFiles(files: File[]): void
}

/** `application/pdf` is PDF, and `image/*` is any image. */
export function typeLabel(type: string): string {
  const [family, format = ''] = type.split('/')
  if (format === '*') return `any ${family}`
  return /^[a-z\d]{2,4}$/.test(format) ? format.toUpperCase() : type
}

function Chooser({ rule, label, onFiles, ...props }: ChooserProps): ReactNode {
  return (
    <input
      {...props}
      type="file"
      aria-label={label}
      accept={rule.accept?.join()}
      className="sr-only"
      onChange={({ target }) => {
        const files = [...(target.files ?? [])]
        // Or the same file could not be chosen twice.
        target.value = ''
        if (files.length > 0) onFiles(files)
      }}
    />
  )
}

export function ChooseFiles(props: ChooserProps): ReactNode {
  const { rule, multiple } = props
  const [Icon, noun] = takesOnlyPictures(rule) ? [ImageUp, 'picture'] : [FileUp, 'file']
  const types = new Intl.ListFormat('en-GB', { type: 'disjunction' }).format(
    rule.accept?.map(typeLabel) ?? ['any file'],
  )
  return (
    <label
      className={`relative flex w-full cursor-pointer items-center gap-3 rounded-lg border border-dashed border-line-strong px-4 py-2.5 hover:bg-subtle ${SHOWS_FOCUS}`}
    >
      <Icon className="size-5 text-faint" />
      <span className="min-w-0">
        <span className="block">
          <span className="font-medium text-accent">Choose {multiple ? `${noun}s` : `a ${noun}`}</span>, or
          drop or paste {multiple ? 'them' : 'it'} here
        </span>
        <span className="block text-xs text-faint wrap-anywhere first-letter:uppercase">
          {types}, up to {formatBytes(rule.maxBytes)}
        </span>
      </span>
      <Chooser {...props} />
    </label>
  )
}

export function ReplaceFile(props: ChooserProps): ReactNode {
  return (
    <label
      title="Replace"
      className={`button button-square relative h-7 cursor-pointer text-muted hover:bg-subtle hover:text-ink ${SHOWS_FOCUS}`}
    >
      <RefreshCw className="size-3.5" />
      <Chooser {...props} />
    </label>
  )
}
