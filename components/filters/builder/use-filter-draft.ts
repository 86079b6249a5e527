import { useRef, useState } from 'react'
import { problemWith } from '@/components/fields/check'
import { memberOf, sameJson, type Value } from '@/components/fields/json'
import { useExternalChange } from '@/lib/client/browser/external-change'
import type { Table } from '@/components/table/use-table'
import { useDebounce } from '@/lib/client/browser/debounce'
import { parseObject } from '@/lib/client/table/table-view'
import type { JsonObject } from '@/lib/protocol/json'
import { type Group, type Rule, rulesIn, treeOf, whereOf } from '../filter-tree'
import type { FilterScope } from '../filter-scope'
import { sentParams, sharesAcrossEdges, shownParams } from '../period-parameters'
import { callerPartOf, offsetOf, parameterOf } from '../placeholders'
import { viewWithWhere } from '../saved/saved-view'

export const NO_VALUE = 'Give a value.'

/** Why a rule cannot be sent yet. */
export function faultOf(rule: Rule, { root, params }: Draft): string | undefined {
  const { operator, operand } = rule
  if (!operator.operand || offsetOf(operand) || callerPartOf(operand)) return undefined
  const parameter = parameterOf(operand)
  if (parameter !== undefined && !/^[A-Za-z]\w*$/.test(parameter))
    return 'Name the parameter with letters and digits, starting with a letter.'
  if (operator.parameter && sharesAcrossEdges(rule, root))
    return 'Another condition reads this parameter differently. Give it a name of its own.'
  const value: Value = parameter === undefined ? operand : memberOf(params, parameter)
  if (value === undefined || value === '' || sameJson(value, [])) return NO_VALUE
  return problemWith(operator.operand, value)
}

interface Draft {
  root: Group
  params: JsonObject
  /** The JSON as it is being typed. Without it, the JSON is written from `root`. */
  text?: string
}

export interface FilterDraft extends Draft {
  text: string
  textFault?: string
  /** The table does not show this draft, because part of it is unfinished. */
  held: boolean
  setTree(root: Group, params?: JsonObject): void
  setText(text: string): void
  flush(): void
}

/** The filter being built. It reaches the URL only when whole, so a half-typed condition never widens the rows. */
export function useFilterDraft({ view, change }: Table, scope: FilterScope): FilterDraft {
  function fromView(): Draft {
    const root = treeOf(view.where ?? {}, scope)
    return { root, params: shownParams(root, view.params) }
  }
  const [draft, setDraft] = useState(fromView)
  const noteSent = useExternalChange(JSON.stringify([view.where, view.params]), () => setDraft(fromView()))
  const debounce = useDebounce()
  const step = useRef<'push' | 'replace'>('push')
  const isWhole = (whole: Draft): boolean => rulesIn(whole.root).every((rule) => !faultOf(rule, whole))

  function send(where: JsonObject | undefined, params: JsonObject): void {
    debounce.soon(() => {
      const next = viewWithWhere(view, where, params)
      noteSent(JSON.stringify([next.where, next.params]))
      change(next, step.current)
      step.current = 'replace'
    })
  }

  function setTree(root: Group, params = draft.params): void {
    setDraft({ root, params })
    if (isWhole({ root, params })) send(whereOf(root), sentParams(root, params))
    else debounce.cancel()
  }

  function setText(text: string): void {
    const where = parseObject(text.trim() || '{}')
    const root = where ? treeOf(where, scope) : draft.root
    setDraft({ ...draft, text, root })
    if (where) send(Object.keys(where).length > 0 ? where : undefined, sentParams(root, draft.params))
    else debounce.cancel()
  }

  const textFault =
    draft.text?.trim() && !parseObject(draft.text) ? 'This is not a JSON object yet.' : undefined
  return {
    ...draft,
    text: draft.text ?? JSON.stringify(whereOf(draft.root) ?? {}, null, 2),
    textFault,
    held: draft.text === undefined ? !isWhole(draft) : Boolean(textFault),
    setTree,
    setText,
    flush: debounce.flush,
  }
}
