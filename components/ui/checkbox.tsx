import { clsx } from 'clsx'
import { Check, Minus } from 'lucide-react'
import type { ComponentProps, ReactNode } from 'react'

/** A native checkbox. Without `label`, give it an `aria-label` or an `id` that a label names. */
type ToggleProps = Omit<ComponentProps<'input'>, 'type'> & { label?: ReactNode }

function Labelled({
  label,
  className,
  children,
}: Pick<ToggleProps, 'label' | 'className' | 'children'>): ReactNode {
  const Wrapper = label ? 'label' : 'span'
  return (
    <Wrapper className={clsx('inline-flex items-start gap-2 align-top has-disabled:text-faint', className)}>
      <span className="relative flex h-5 shrink-0 items-center">{children}</span>
      {label}
    </Wrapper>
  )
}

export function Checkbox({
  label,
  className,
  mixed,
  ...props
}: ToggleProps & { mixed?: boolean }): ReactNode {
  const Mark = mixed ? Minus : Check
  return (
    <Labelled label={label} className={className}>
      <input
        type="checkbox"
        ref={(input) => {
          if (input) input.indeterminate = Boolean(mixed)
        }}
        className="peer size-4 appearance-none rounded border border-faint/70 bg-surface checked:border-accent checked:bg-accent indeterminate:border-accent indeterminate:bg-accent disabled:opacity-50"
        {...props}
      />
      <Mark className="pointer-events-none invisible absolute left-0.5 size-3 stroke-3 text-on-accent peer-checked:visible peer-indeterminate:visible" />
    </Labelled>
  )
}

export function Switch({ label, className, ...props }: ToggleProps): ReactNode {
  return (
    <Labelled label={label} className={className}>
      <input
        type="checkbox"
        role="switch"
        className="peer h-4.5 w-8 appearance-none rounded-full bg-faint/70 transition-colors checked:bg-accent disabled:opacity-50"
        {...props}
      />
      <span className="pointer-events-none absolute left-0.5 size-3.5 rounded-full bg-surface transition-transform peer-checked:translate-x-3.5" />
    </Labelled>
  )
}
