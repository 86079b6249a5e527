import type { ReactNode } from 'react'
import type { FileRule } from '@/lib/protocol/files'
import { takesOnlyPictures } from '@/lib/protocol/shape'
import { Thumbnail, useThumbnailSource } from './thumbnail'
import { addressOf, nameInValue, useFile, useHolderOf } from './use-file'

interface FileCellProps {
  rule: FileRule
  value: string
  whole?: boolean
}

/** In a table a picture stands alone, and costs no request but its own. Any other file is a link with its name. */
export function FileCell({ rule, value, whole }: FileCellProps): ReactNode {
  const isBrief = !whole && takesOnlyPictures(rule)
  const { data: file, isError } = useFile(rule, value, !isBrief)
  const around = useHolderOf(value)
  const holder = file ? file.holder : around
  const source = useThumbnailSource(rule, value, holder, file?.url)
  const name = file?.name ?? nameInValue(value)
  if (isBrief && source) return <Thumbnail size="small" source={source} alt={name} />
  return (
    <span className="*:first:mr-1.5">
      <Thumbnail size="small" source={file?.isImage ? source : undefined} />
      {isError && !file ? (
        name
      ) : (
        <a
          href={addressOf(rule, value, holder, file)}
          target="_blank"
          rel="noreferrer"
          tabIndex={whole ? undefined : -1}
          className="link"
        >
          {name}
        </a>
      )}
    </span>
  )
}
