import { ChevronLeft } from 'lucide-react'
import type { ReactNode } from 'react'

/** Names the field that a picker has opened, and leads back out of it. */
export function FolderHeading({ label, onBack }: { label: string; onBack: () => void }): ReactNode {
  return (
    <button
      type="button"
      aria-label={`Back from ${label}`}
      className="flex h-9 w-full items-center gap-2 rounded-t-[inherit] border-b bg-subtle/60 px-3 font-medium -outline-offset-2 hover:bg-subtle"
      onClick={onBack}
    >
      <ChevronLeft className="text-faint" />
      <span className="truncate">{label}</span>
    </button>
  )
}
