import type { ReactNode } from 'react'
import { problemsIn } from '@/components/fields/check'
import { blankOf } from '@/components/fields/kinds'
import { Button } from '@/components/ui/button'
import { ApiError } from '@/lib/client/requests/api'
import type { JsonObject } from '@/lib/protocol/json'
import type { ObjectShape } from '@/lib/protocol/shape'
import { DraftFailure, DraftFields } from './draft-fields'
import { useDraft } from './use-draft'

interface ParameterFormProps {
  shape: ObjectShape
  initial?: JsonObject
  submitLabel: string
  danger?: boolean
  /** When this fails with an `ApiError`, its issues show beside the inputs. */
  onSubmit(values: JsonObject): unknown
  onCancel?(): void
  onChange?(values: JsonObject): void
  /** Shown between the inputs and the buttons. */
  children?: ReactNode
}

/** Asks for the parameters of a filter or an operation. */
export function ParameterForm({
  shape,
  initial,
  submitLabel,
  danger,
  onSubmit,
  onCancel,
  onChange,
  children,
}: ParameterFormProps): ReactNode {
  const draft = useDraft(() => ({ ...(blankOf(shape) as JsonObject), ...initial }))

  function change(values: JsonObject): void {
    draft.change(values)
    onChange?.(values)
  }

  function send(values: JsonObject): unknown {
    const _issues = problemsIn(shape, values).map(({ path, message }) => ({ [path.join('.')]: message }))
    if (_issues.length > 0)
      throw new ApiError(400, { _code: 'invalid', _error: 'Some values are not valid.', _issues })
    return onSubmit(values)
  }

  return (
    <form
      ref={draft.element}
      noValidate
      className="space-y-4"
      onSubmit={(event) => draft.submit(send, event)}
    >
      <DraftFields shape={shape} draft={{ ...draft, change }} />
      <DraftFailure shape={shape} draft={draft} />
      {children}
      <div className="flex justify-end gap-2">
        {onCancel && <Button onClick={onCancel}>{danger ? 'Go back' : 'Cancel'}</Button>}
        <Button
          type="submit"
          autoFocus={shape.fields.length === 0 && !danger}
          variant={danger ? 'danger' : 'primary'}
          busy={draft.isSubmitting}
        >
          {submitLabel}
        </Button>
      </div>
    </form>
  )
}
