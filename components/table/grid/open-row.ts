import type { MouseEvent } from 'react'

/** Through the row's own link, so that a form with unsaved changes asks first. */
export function openRow({ target, currentTarget, ctrlKey, metaKey }: MouseEvent): void {
  if ((target as Element).closest('a, button') || getSelection()?.toString()) return
  const link = currentTarget.querySelector<HTMLAnchorElement>('a[data-opens-row]')
  if (ctrlKey || metaKey) window.open(link?.href, '_blank', 'noopener')
  else link?.click()
}
