import { clsx } from 'clsx'
import { type ReactNode, useId } from 'react'

export interface ControlProps {
  id: string
  'aria-describedby'?: string
  'aria-invalid'?: true
  'aria-required'?: true
}

interface FieldProps {
  label: ReactNode
  help?: ReactNode
  error?: string
  required?: boolean
  /** Shown at the far end of the label's line. */
  aside?: ReactNode
  className?: string
  children: (control: ControlProps) => ReactNode
}

/** Ties a label, help and an error to the control that `children` renders. */
export function Field({ label, help, error, required, aside, className, children }: FieldProps): ReactNode {
  const id = useId()
  return (
    <div className={clsx('flex min-w-0 flex-col gap-1.5', className)}>
      <div className="flex items-center gap-1">
        <label htmlFor={id} className="font-medium">
          {label}
        </label>
        {required && (
          <span aria-hidden className="text-danger">
            *
          </span>
        )}
        {aside && <span className="ml-auto flex items-center gap-1">{aside}</span>}
      </div>
      {children({
        id,
        'aria-describedby': clsx(error && `${id}-error`, help && `${id}-help`) || undefined,
        'aria-invalid': error ? true : undefined,
        'aria-required': required || undefined,
      })}
      {error && (
        <p id={`${id}-error`} role="alert" className="text-xs font-medium text-danger">
          {error}
        </p>
      )}
      {help && (
        <div id={`${id}-help`} className="text-xs text-faint">
          {help}
        </div>
      )}
    </div>
  )
}
