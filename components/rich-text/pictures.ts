import { use } from 'react'
import { ManifestContext } from '@/lib/client/data/manifest'
import { mayShowImage } from '@/lib/client/images'

export function useMayShowImage(): (src: string) => boolean {
  const origins = use(ManifestContext)?.imageOrigins
  return (src) => src !== '' && mayShowImage(src, origins)
}

/** What shows in the place of a picture that may not be fetched. */
export function standInFor(src: string, alt: string): Record<'className' | 'title' | 'children', string> {
  return {
    className: 'rounded border border-dashed border-line-strong px-1.5 text-xs text-muted',
    title: `Not shown, since its host is not allowed: ${src.slice(0, 200)}`,
    children: alt ? `Picture: ${alt}` : 'Picture',
  }
}
