import { clsx } from 'clsx'
import { Download } from 'lucide-react'
import { useEffect, useState, type ReactNode } from 'react'
import { Button } from '@/components/ui/button'
import { FieldError } from '@/components/ui/field'
import { Progress } from '@/components/ui/progress'
import { formatBytes } from '@/lib/client/format'
import { ApiError } from '@/lib/client/requests/api'
import { urls } from '@/lib/client/urls'
import type { FileRule } from '@/lib/protocol/files'
import { takesOnlyPictures } from '@/lib/protocol/shape'
import { typeLabel } from './file-chooser'
import { Thumbnail, useThumbnailSource } from './thumbnail'
import { isUploadMark, nameInMark } from './upload-mark'
import { retryUpload, useUpload, type Upload } from './uploads'
import { addressOf, isMissing, nameInValue, useFile, type FoundFile } from './use-file'

/** A larger picture is not decoded just to be shown for the length of its upload. */
const MOST_PREVIEWED_BYTES = 20 * 1024 * 1024

function usePreview(file: File | undefined): string | undefined {
  const [url, setUrl] = useState<string>()
  useEffect(() => {
    // An SVG that is opened from its blob's address would run on our origin.
    if (!file || !/^image\/\w+$/.test(file.type) || file.size > MOST_PREVIEWED_BYTES) return
    const made = URL.createObjectURL(file)
    // oxlint-disable-next-line react/set-state-in-effect -- the address must be given back, so it is not made while rendering
    setUrl(made)
    return () => (URL.revokeObjectURL(made), setUrl(undefined))
  }, [file])
  return file && url
}

/** The same file would be refused again. */
const isRefusal = (error: Error): boolean =>
  error instanceof ApiError && [413, 415, 422].includes(error.status)

function UploadText({ name, upload }: { name: string; upload?: Upload }): ReactNode {
  return (
    <>
      <p className="truncate font-medium">{name}</p>
      {upload && !upload.error ? (
        <div className="flex items-center gap-2 text-xs text-faint tabular-nums *:first:flex-1">
          <Progress label={`Uploading ${name}`} value={upload.sentBytes ?? 0} max={upload.file.size} />
          {upload.sentBytes === undefined ? 'Waiting' : formatBytes(upload.file.size)}
        </div>
      ) : (
        <FieldError className="wrap-anywhere">
          {upload?.error?.message ?? 'The page was left before this had arrived. Choose it again.'}
        </FieldError>
      )}
    </>
  )
}

function FileText({ file, href }: { file: FoundFile; href: string }): ReactNode {
  const facts = [
    file.type && typeLabel(file.type),
    file.size !== undefined && formatBytes(file.size),
    file.url && `At ${new URL(file.url, location.href).host}`,
  ]
  return (
    <>
      <a
        href={href}
        target="_blank"
        rel="noreferrer"
        title={`Open ${file.name}`}
        className="block w-fit max-w-full truncate font-medium hover:underline"
      >
        {file.name}
      </a>
      <p className="text-xs text-faint wrap-anywhere">{facts.filter(Boolean).join(' · ')}</p>
    </>
  )
}

interface FileCardProps {
  rule: FileRule
  /** A stored value, or the mark of an upload. */
  value: string
  inList?: boolean
  /** Further buttons. */
  children?: ReactNode
}

/** A file, from its first byte on. It stays one card when its upload ends, so that its buttons keep the focus. */
export function FileCard({ rule, value, inList, children }: FileCardProps): ReactNode {
  const upload = useUpload(value)
  const preview = usePreview(upload?.error ? undefined : upload?.file)
  const { data: file, error } = useFile(rule, value, !isUploadMark(value))
  const stored = useThumbnailSource(rule, value, file?.holder, file?.url)
  return (
    <div className={clsx('card flex items-center gap-3', inList ? 'p-1.5' : 'p-2')}>
      <Thumbnail
        size={takesOnlyPictures(rule) && !inList ? 'large' : 'medium'}
        source={file?.isImage ? stored : preview ? () => preview : undefined}
      />
      <div className="flex min-w-0 flex-1 flex-wrap items-center gap-x-2">
        <div className="min-w-0 flex-1 basis-36">
          {isUploadMark(value) ? (
            <UploadText name={nameInMark(value)} upload={upload} />
          ) : file ? (
            <FileText file={file} href={addressOf(rule, value, file.holder, file)} />
          ) : (
            <>
              <p className="truncate text-muted">{nameInValue(value)}</p>
              <p className="min-h-4 text-xs text-warning">
                {isMissing(error) ? 'The file is missing, or out of your reach.' : error?.message}
              </p>
            </>
          )}
        </div>
        <div className="flex shrink-0 items-center">
          {upload?.error && !isRefusal(upload.error) && (
            <Button size="sm" className="mr-1" onClick={() => retryUpload(value)}>
              Try again
            </Button>
          )}
          {file && !file.url && (
            <a
              href={urls.file(rule, file.holder, { value, download: true })}
              target="_blank"
              rel="noreferrer"
              aria-label={`Download ${file.name}`}
              title="Download"
              className="button button-square h-7 text-muted hover:bg-subtle hover:text-ink"
            >
              <Download className="size-3.5" />
            </a>
          )}
          {children}
        </div>
      </div>
    </div>
  )
}
