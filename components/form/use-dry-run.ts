import { useRef, useState, type FocusEvent } from 'react'
import { useWillWait } from '@/components/asking/use-will-wait'
import { problemsIn, REQUIRED } from '@/components/fields/check'
import { memberOf } from '@/components/fields/json'
import type { Verdict } from '@/components/fields/inputs/form-scope'
import { uploadProblemIn } from '@/components/files/uploads'
import type { Version } from '@/lib/client/data/documents'
import { ApiError } from '@/lib/client/requests/api'
import type { JsonObject } from '@/lib/protocol/json'
import type { Shape } from '@/lib/protocol/shape'
import type { Draft } from './use-draft'

interface DryRun {
  check?: Verdict
  onBlur(event: FocusEvent): void
  /** Saving would ask for approval. */
  willWait: boolean
}

interface Subject {
  shape: Shape
  draft: Draft
  isDirty: boolean
  /** Absent for a new document. */
  stored?: JsonObject
  needsApproval?: boolean
}

/** While a value is only partly entered, the server could only repeat that. */
function isFilledIn({ shape, draft, stored }: Subject): boolean {
  const isEdited = ([key = '']: string[]): boolean =>
    !stored || memberOf(stored, key) !== memberOf(draft.values, key)
  return (
    !draft.unfinished() &&
    !uploadProblemIn(draft.values) &&
    !problemsIn(shape, draft.values).some(({ path, message }) => message === REQUIRED && isEdited(path))
  )
}

/** Asks the server about the rules that are code, each time an input is left with something new in the form. */
export function useDryRun(subject: Subject, send: (values: JsonObject) => Promise<Version>): DryRun {
  const { draft, isDirty, needsApproval } = subject
  const [check, setCheck] = useState<Verdict>()
  const asked = useRef<JsonObject>(undefined)
  // During a save, a dry run would name the version that the save is replacing.
  const resting = draft.isSubmitting ? undefined : draft.values
  const willWait = useWillWait(needsApproval && isDirty, resting, () =>
    resting && isFilledIn(subject) ? send(resting) : undefined,
  )

  async function ask(about: JsonObject): Promise<void> {
    asked.current = about
    const issues = await send(about).then(
      () => [],
      // Any other failure says nothing about the values, and saving will report it.
      (error: unknown) => (error instanceof ApiError && error.issues.length > 0 ? error.issues : undefined),
    )
    if (asked.current === about) setCheck(issues && { about, issues, insists: false })
  }

  function onBlur({ relatedTarget }: FocusEvent): void {
    const isBeingSaved = draft.isSubmitting || relatedTarget?.matches('[type=submit]:active')
    if (isDirty && !isBeingSaved && asked.current !== draft.values && isFilledIn(subject))
      void ask(draft.values)
  }

  // Once a save has been refused, its reasons are newer than any earlier check.
  const [refusal, setRefusal] = useState(draft.refusal)
  if (refusal !== draft.refusal) {
    setRefusal(draft.refusal)
    setCheck(undefined)
  }
  return { check: isDirty ? check : undefined, onBlur, willWait }
}
