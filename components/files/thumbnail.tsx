import { clsx } from 'clsx'
import { File, ImageOff } from 'lucide-react'
import { useState, type ReactNode } from 'react'
import { useManifest } from '@/lib/client/data/manifest'
import { mayShowImage } from '@/lib/client/images'
import { urls } from '@/lib/client/urls'
import type { FileRule } from '@/lib/protocol/files'

/** The widths are for screens of twice the density. */
const sizes = {
  small: { width: 64, classes: 'size-7 rounded' },
  medium: { width: 128, classes: 'size-10 rounded-md' },
  large: { width: 256, classes: 'size-20 rounded-md *:[svg]:size-6' },
}

export interface ThumbnailProps {
  /** Absent for a file that is no image, or whose image may not show. */
  source?: (width: number) => string
  size: keyof typeof sizes
  alt?: string
}

/** A square that has its size before its image comes, and keeps it if none does. */
export function Thumbnail({ source, size, alt = '' }: ThumbnailProps): ReactNode {
  const [broken, setBroken] = useState<string>()
  const { width, classes } = sizes[size]
  const src = source?.(width)
  return (
    <span
      className={clsx(
        'inline-flex shrink-0 items-center justify-center overflow-hidden bg-subtle align-middle text-faint',
        classes,
      )}
    >
      {!src ? (
        <File />
      ) : src === broken ? (
        <ImageOff role="img" aria-label="The picture cannot be shown" />
      ) : (
        <img
          src={src}
          alt={alt}
          loading="lazy"
          draggable={false}
          referrerPolicy="no-referrer"
          className="size-full object-cover"
          onError={() => setBroken(src)}
        />
      )}
    </span>
  )
}

/** Undefined for an image on a host that the config does not name. `url` is where the file lies, if that is known. */
export function useThumbnailSource(
  rule: FileRule,
  value: string,
  holder: string | undefined,
  url = value,
): ThumbnailProps['source'] {
  const isOwn = !/^(https?:)?\/\//i.test(url)
  const { imageOrigins } = useManifest()
  if (isOwn || mayShowImage(url, imageOrigins)) return (width) => urls.file(rule, holder, { value, width })
}
