import { clsx } from 'clsx'
import { useId, type ComponentProps, type ReactNode } from 'react'
import { Input } from '@/components/ui/input'

interface AffixedInputProps extends ComponentProps<'input'> {
  before?: string
  after?: string
}

const roomFor = (affix?: string): string | undefined =>
  affix ? `calc(${affix.length * 1.15}ch + 0.875rem)` : undefined

/** An input with a sign such as `€` or `kg` inside its frame, which is not part of its text. */
export function AffixedInput({ before, after, ...props }: AffixedInputProps): ReactNode {
  const id = useId()
  if (!before && !after) return <Input {...props} />
  return (
    <div className="relative">
      <Input
        {...props}
        aria-describedby={clsx(id, props['aria-describedby'])}
        style={{ paddingLeft: roomFor(before), paddingRight: roomFor(after) }}
      />
      <span
        id={id}
        className="pointer-events-none absolute inset-y-0 inset-x-2.5 flex items-center justify-between text-faint"
      >
        <span>{before}</span>
        <span>{after}</span>
      </span>
    </div>
  )
}
