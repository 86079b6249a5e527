import { useMemo, type ReactNode } from 'react'
import { asSentence } from '@/components/fields/check'
import { describePath } from '@/components/fields/describe-path'
import {
  containersOf,
  DraftContext,
  FormScopeContext,
  type FormScope,
  type Verdict,
} from '@/components/fields/inputs/form-scope'
import type { InputProps } from '@/components/fields/inputs/input-props'
import { Control } from '@/components/fields/inputs/member/member'
import { isObject, pathOfPointer, valueAt } from '@/components/fields/json'
import { Notice } from '@/components/ui/notice'
import type { ItemReply } from '@/lib/protocol/replies'
import type { DocumentShape, Shape } from '@/lib/protocol/shape'
import type { Draft } from './use-draft'

interface DraftFieldsProps {
  shape: DocumentShape
  draft: Draft
  /** The document that is being edited. */
  stored?: ItemReply
  /** The result of the last dry run. */
  check?: Verdict
  readOnly?: boolean
  arrange?: InputProps['arrange']
}

function linksOf(reply: ItemReply | undefined): FormScope['links'] {
  const links: FormScope['links'] = new Map()
  for (const [pointer, link] of Object.entries(reply?._display?.references ?? {})) {
    const id = JSON.stringify(valueAt(reply?._item, pathOfPointer(pointer)))
    if (link) links.set(id, [...(links.get(id) ?? []), link])
  }
  return links
}

/** An input for every field of a draft. */
export function DraftFields({ shape, draft, stored, check, readOnly, arrange }: DraftFieldsProps): ReactNode {
  const known = useMemo(
    () => ({
      stored: containersOf(stored?._item),
      links: linksOf(stored),
      problems: stored?._problems?.length
        ? { about: stored._item, issues: stored._problems, insists: true }
        : undefined,
    }),
    [stored],
  )
  const { refusal } = draft
  const scope = useMemo(() => {
    // A fault between two fields may be mended in the other one, which only a later dry run can tell.
    const isMended = check?.issues.length === 0 && check.about !== refusal?.about
    const verdicts = [check, isMended ? undefined : refusal, known.problems].filter(
      (each) => each !== undefined,
    )
    return { ...known, verdicts }
  }, [known, check, refusal])
  return (
    <FormScopeContext value={scope}>
      <DraftContext value={draft.values}>
        <Control
          flush
          shape={shape}
          value={draft.values}
          onChange={(values) => draft.change(isObject(values) ? values : {})}
          label="this form"
          pointer=""
          control={{}}
          readOnly={readOnly}
          arrange={arrange}
        />
      </DraftContext>
    </FormScopeContext>
  )
}

const ISSUES_LISTED = 8

export function IssueList({
  shape,
  verdict: { issues, about },
}: {
  shape: Shape
  verdict: Omit<Verdict, 'insists'>
}): ReactNode {
  const all = issues.flatMap((issue) => Object.entries(issue))
  return (
    <ul className="mt-1 list-disc pl-4">
      {all.slice(0, ISSUES_LISTED).map(([path, message], index) => {
        const { label } = describePath(shape, path ? path.split('.') : [], about)
        return <li key={index}>{label ? `${label}: ${message}` : asSentence(message)}</li>
      })}
      {all.length > ISSUES_LISTED && <li>and {all.length - ISSUES_LISTED} more</li>}
    </ul>
  )
}

/**
 * Why a draft was not taken. It lists every fault, since some may be about fields that are not shown,
 * and stays until the next try, so that no input moves while it is corrected.
 */
export function DraftFailure({
  shape,
  draft: { failure, refusal },
}: Pick<DraftFieldsProps, 'shape' | 'draft'>): ReactNode {
  if (!failure) return null
  if (!refusal)
    return (
      <Notice tone="danger">
        {asSentence(failure).replace(/[^.!?]$/, '$&.')} What you entered is still here.
      </Notice>
    )
  return (
    <Notice tone="danger">
      <p className="font-medium">Please correct this, then try again.</p>
      <IssueList shape={shape} verdict={refusal} />
    </Notice>
  )
}
