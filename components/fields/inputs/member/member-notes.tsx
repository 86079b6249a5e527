import { use, type ReactNode } from 'react'
import { formatAmount, placesMoved } from '@/lib/client/amounts'
import { asSentence, ownProblem, problemWith } from '../../check'
import { describePath } from '../../describe-path'
import { pathOfPointer, sameJson, valueAt, type Value } from '../../json'
import { layoutOf } from '../../kinds'
import { DECIMAL, writeNumber } from '../../numbers'
import { Prose } from '../../prose'
import { FormScopeContext, issuesAt } from '../form-scope'
import type { MemberProps } from '../input-props'

/** What to tell the person about a value. The server's word beats the browser's, since it also runs setters and hooks. */
export function useMemberError(props: MemberProps, pointer: string, wasLeft: boolean): string | undefined {
  const { shape, field, value, stored, label, readOnly } = props
  const { verdicts } = use(FormScopeContext)
  const isGroup = layoutOf(shape) === 'group'
  for (const verdict of verdicts.filter(({ insists }) => insists || wasLeft)) {
    // The members of a group show their own issues.
    const issue = issuesAt(verdict, pointer, value).find(([path]) => !isGroup || path === '')
    // The server states a limit as it is stored, such as in cents.
    const asTyped = issue && placesMoved(shape.numberFormat) !== 0 && ownProblem(shape, value, field)
    if (asTyped) return asSentence(asTyped, label)
    if (issue)
      return asSentence(issue[1], issue[0] ? describePath(shape, issue[0].split('.'), value).label : label)
  }
  const [latest] = verdicts
  const wasAccepted =
    latest?.issues.length === 0 && sameJson(valueAt(latest.about, pathOfPointer(pointer)), value)
  const isUntouchedSecret = field?.secret && value === undefined
  if (!wasLeft || readOnly || wasAccepted || isUntouchedSecret) return undefined
  if (value !== undefined && value === stored) return undefined
  if (!isGroup) return problemWith(shape, value, { ...field, name: '', shape, label })
  const problem = ownProblem(shape, value, field)
  return problem && asSentence(problem, label)
}

const NO_MEMBERS = {}

/** A switch or a list has no placeholder, and left empty it would read as "no" or "none". */
function shownDefault({ field, isOrphan }: MemberProps): Value {
  const value = field?.secret || isOrphan ? undefined : field?.default
  return typeof value === 'boolean' || (Array.isArray(value) && value.length > 0) ? value : undefined
}

/** What an input shows for a missing value. Nothing is stored until the person changes it. */
export function standInOf(props: MemberProps): Value {
  const { shape, field, isOrphan } = props
  return shape.kind === 'object' && field?.hasDefault && !isOrphan ? NO_MEMBERS : shownDefault(props)
}

export function helpOf(props: MemberProps): ReactNode {
  const { description, deprecation } = props.field ?? {}
  const showsDefault = props.value === undefined && shownDefault(props) !== undefined
  if (!description && deprecation === undefined && !showsDefault) return undefined
  return (
    <>
      {showsDefault && <p>Not set, so this default applies.</p>}
      {deprecation !== undefined && <p className="text-warning">Deprecated. {deprecation}</p>}
      {description && <Prose>{description}</Prose>}
    </>
  )
}

/** An empty input says which kind of empty it is. */
export function placeholderOf({ field, value, shape }: MemberProps): string | undefined {
  if (value === null) return field ? 'null' : undefined
  if (value === '') return field ? 'Empty text' : undefined
  if (field?.secret) return 'Hidden. Type to set a new one'
  if (shape.numberFormat && DECIMAL.test(String(field?.default)))
    return `Not set (default: ${formatAmount(String(field?.default), shape.numberFormat)})`
  const sample = typeof field?.default === 'number' ? writeNumber(String(field.default)) : field?.default
  return typeof sample === 'string' && sample !== '' ? `Not set (default: ${sample})` : undefined
}
