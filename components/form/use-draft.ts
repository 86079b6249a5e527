import { useRef, useState, type FormEvent, type RefObject } from 'react'
import { flushSync } from 'react-dom'
import { useController, useForm } from 'react-hook-form'
import { focusInside } from '@/components/fields/inputs/focus'
import type { Verdict } from '@/components/fields/inputs/form-scope'
import { uploadProblemIn, useUploadsIn } from '@/components/files/uploads'
import { ApiError } from '@/lib/client/requests/api'
import type { JsonObject } from '@/lib/protocol/json'

/**
 * react-hook-form copies plain objects and reads a dot in a key as a step inside. Either would lose what
 * a patch is built from, so the values are handed to it sealed.
 */
class Sealed {
  readonly #values: JsonObject

  constructor(values: JsonObject) {
    this.#values = values
  }

  open(): JsonObject {
    return this.#values
  }
}

export interface Draft {
  values: JsonObject
  /** The values at this moment, for code that has waited for something. */
  latest(): JsonObject
  change(values: JsonObject): void
  /** Starts afresh: other values, and no failure. */
  reset(values: JsonObject): void
  isSubmitting: boolean
  /** Why the last submission failed, as a whole and field by field. */
  failure?: string
  refusal?: Verdict
  element: RefObject<HTMLFormElement | null>
  /** The first input whose text is not a value yet. */
  unfinished(): Element | undefined
  /** Whether every input holds a value. If one does not, it takes the focus. */
  isFinished(): boolean
  /** Sends the values. When that fails, they stay as they are and the first fault takes the focus. */
  submit(send: (values: JsonObject) => unknown, event?: FormEvent): Promise<void>
}

export function useDraft(initial: () => JsonObject): Draft {
  const [defaultValues] = useState(() => ({ draft: new Sealed(initial()) }))
  const form = useForm({ defaultValues })
  const { field } = useController({ control: form.control, name: 'draft' })
  const [refusal, setRefusal] = useState<Verdict>()
  const [heldUpBy, setHeldUpBy] = useState<string>()
  const element = useRef<HTMLFormElement>(null)
  const isSending = useRef(false)
  useUploadsIn(field.value.open(), (values) => field.onChange(new Sealed(values)))

  const unfinished = (): Element | undefined =>
    element.current?.querySelector('[data-unfinished]') ?? undefined

  function isFinished(): boolean {
    const values = form.getValues('draft').open()
    const missingFile = uploadProblemIn(values)
    if (missingFile) {
      setHeldUpBy(missingFile)
      fail(new Error(missingFile), values)
      return false
    }
    const input = unfinished()
    // Leaving an input is what makes it show its fault.
    if (input && input === document.activeElement && input instanceof HTMLElement) input.blur()
    focusInside(input)
    return !input
  }

  function fail(error: unknown, about: JsonObject): void {
    flushSync(() => {
      form.setError('root.failure', { message: error instanceof Error ? error.message : String(error) })
      const issues = error instanceof ApiError ? error.issues : []
      setRefusal(issues.length > 0 ? { about, issues, insists: true } : undefined)
    })
    focusInside(
      element.current?.querySelector('[data-fault]') ?? element.current?.querySelector('[role=alert]'),
    )
  }

  async function submit(send: (values: JsonObject) => unknown, event?: FormEvent): Promise<void> {
    // React events cross portals, and would reach a form that opened this one.
    event?.stopPropagation()
    event?.preventDefault()
    if (isSending.current || !isFinished()) return
    isSending.current = true
    await form.handleSubmit(async ({ draft }) => {
      try {
        await send(draft.open())
        setRefusal(undefined)
      } catch (error) {
        fail(error, draft.open())
      }
    })()
    isSending.current = false
  }

  const failure = form.formState.errors.root?.failure?.message
  return {
    values: field.value.open(),
    latest: () => form.getValues('draft').open(),
    change: (values) => field.onChange(new Sealed(values)),
    reset(values) {
      field.onChange(new Sealed(values))
      form.clearErrors()
      setRefusal(undefined)
    },
    isSubmitting: form.formState.isSubmitting,
    // This one failure passes by itself.
    failure: failure && failure === heldUpBy ? uploadProblemIn(field.value.open()) : failure,
    refusal,
    element,
    unfinished,
    isFinished,
    submit,
  }
}
