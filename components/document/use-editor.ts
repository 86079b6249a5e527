import { useQueryClient } from '@tanstack/react-query'
import { useEffect, useEffectEvent, useMemo, useState, type FormEvent } from 'react'
import { recognize } from '@/components/fields/identity'
import { conflictsIn, merge, type ConflictResolver, type Conflict } from '@/components/form/merge'
import { applyPatch, patchBetween } from '@/components/form/patch'
import { useDraft, type Draft } from '@/components/form/use-draft'
import type { Stashed } from '@/components/form/use-stash'
import { useUndoToast } from '@/components/history/use-undo'
import { ApiError } from '@/lib/client/requests/api'
import { documentKey, fetchDocument, patchDocument, type Version } from '@/lib/client/data/documents'
import { HeldBack, unlessHeld } from '@/lib/client/requests/approval'
import { refreshData } from '@/lib/client/requests/query'
import type { JsonObject } from '@/lib/protocol/json'

/** How often a save is merged and sent again before a busy document is given up on. */
const MERGE_ATTEMPTS = 5

export interface EditConflict {
  conflicts: Conflict[]
  theirs: Version
  /** Without a choice, nothing is saved and the draft stays as it is. */
  settle(choose?: ConflictResolver): void
}

export interface Editor {
  /** The version that the draft is an edit of. */
  base: Version
  draft: Draft
  isDirty: boolean
  /** The database has a later version than `base`. */
  isBehind: boolean
  clash?: EditConflict
  /** Why the draft is being saved. */
  note: string
  setNote(note: string): void
  dryRun(values: JsonObject): Promise<Version>
  save(event?: FormEvent): Promise<void>
  discard(): void
  resume(stashed: Stashed): void
}

const itemOf = (version: Version): JsonObject => version.body._item

export function isStale(error: unknown): boolean {
  return error instanceof ApiError && error.status === 412
}

export function useEditor(name: string, key: string, latest: Version): Editor {
  const client = useQueryClient()
  const confirm = useUndoToast()
  const [base, setBase] = useState(latest)
  const [clash, setClash] = useState<EditConflict>()
  const [note, setNote] = useState('')
  const draft = useDraft(() => itemOf(latest))
  const isDirty = useMemo(() => patchBetween(itemOf(base), draft.values).length > 0, [base, draft.values])

  function discard(): void {
    // Just after a save, the cache is ahead of what has been rendered from it.
    const current = client.getQueryData<Version>(documentKey(name, key)) ?? latest
    setBase(current)
    setNote('')
    draft.reset(recognize(itemOf(base), itemOf(current)))
  }

  // An untouched form follows the database. One with work in it is left alone until it is saved.
  const follow = useEffectEvent(() => {
    if (!draft.unfinished()) discard()
  })
  const mayFollow = latest !== base && !isDirty && !draft.isSubmitting
  useEffect(() => {
    // oxlint-disable-next-line react/set-state-in-effect -- the draft is in react-hook-form, which cannot be set while rendering
    if (mayFollow) follow()
  }, [mayFollow, latest])

  /** Moves the draft from the values that were sent to `next`, keeping whatever was typed meanwhile. */
  function moveDraft(sent: JsonObject, next: JsonObject): void {
    draft.change(merge({ base: sent, yours: draft.latest(), theirs: next }, () => 'yours'))
  }

  async function advance(version: Version, sent: JsonObject, next: JsonObject): Promise<void> {
    await client.cancelQueries({ queryKey: documentKey(name, key) })
    client.setQueryData(documentKey(name, key), version)
    setBase(version)
    moveDraft(sent, next)
  }

  function askAbout(conflicts: Conflict[], theirs: Version): Promise<ConflictResolver | undefined> {
    return new Promise<ConflictResolver | undefined>((settle) =>
      setClash({ conflicts, theirs, settle }),
    ).finally(() => setClash(undefined))
  }

  async function send(values: JsonObject, from: Version, attempt = 1): Promise<void> {
    const steps = patchBetween(itemOf(from), values)
    if (steps.length === 0) return confirm('There is nothing left to save', undefined)
    const saved = await patchDocument(name, key, steps, { etag: from.etag, note }).catch((error: unknown) => {
      if (error instanceof HeldBack && error.isAsked) {
        setNote('')
        moveDraft(values, itemOf(from))
      }
      if (!isStale(error) || attempt === MERGE_ATTEMPTS) throw error
    })
    if (saved) {
      setNote('')
      await advance(saved, values, recognize(values, itemOf(saved)))
      confirm(attempt > 1 ? 'Saved, together with changes made meanwhile' : 'Saved', saved.changeId)
      return void refreshData(client)
    }
    const theirs = await fetchDocument(name, key)
    const versions = { base: itemOf(from), yours: values, theirs: recognize(itemOf(from), itemOf(theirs)) }
    const conflicts = conflictsIn(versions)
    const choose = conflicts.length > 0 ? await askAbout(conflicts, theirs) : (): 'yours' => 'yours'
    if (!choose) return
    const merged = merge(versions, choose)
    await advance(theirs, values, merged)
    return send(merged, theirs, attempt + 1)
  }

  return {
    base,
    draft,
    isDirty,
    isBehind: isDirty && !draft.isSubmitting && latest.etag !== base.etag,
    clash,
    note,
    setNote,
    dryRun: (values) =>
      patchDocument(name, key, patchBetween(itemOf(base), values), { etag: base.etag, dryRun: true }),
    async save(event) {
      event?.preventDefault()
      if (isDirty) await draft.submit((values) => unlessHeld(send(values, base)))
    },
    discard,
    resume({ start, etag, steps }) {
      const from = etag === base.etag ? base : { etag, body: { _success: true as const, _item: start } }
      setBase(from)
      draft.reset(applyPatch(itemOf(from), steps))
    },
  }
}
