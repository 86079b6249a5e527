import { writingView } from '../../access/view.ts'
import type { Collection } from '../../collections/collection.ts'
import { Decoder } from '../../fields/decoder.ts'
import { idsOfKey } from '../../fields/document-key.ts'
import { Encoder } from '../../fields/encoder.ts'
import { yieldIfBusy } from '../../fields/yield-if-busy.ts'
import { applyJsonPatch, keysOfPointer, parseJsonPatch } from '../../fields/patches/json-patch.ts'
import { mergePatch } from '../../fields/patches/merge-patch.ts'
import { keysOfAll, objectFrom, own, put, type Members } from '../../fields/objects.ts'
import { invalid } from '../../errors.ts'
import { measure, unlimited, type SizeLimits } from '../../fields/size.ts'
import { sameValue, type StoredDocument } from '../../fields/bson/stored.ts'
import type { DocumentShape } from '../../protocol/shape.ts'
import type { Call } from '../call.ts'
import { isDryRun, type Change } from '../change/change.ts'
import { permit } from '../permit.ts'
import { passPreHandler } from '../pre-handler.ts'
import { shownDocument } from '../serialize.ts'
import { withoutSecrets } from './blank-secrets.ts'
import { asBody, planCreate, withoutNulls } from './create.ts'
import { keyOfTarget } from './load.ts'
import { managedChanges } from './managed.ts'
import {
  unchanged,
  type Found,
  type Planned,
  type Target,
  type WriteOptions,
  type WriteResult,
} from './request.ts'
import { write } from './write.ts'

/** `merge` is an object to merge in, after the dotted paths of `unset` are removed. `steps` is an RFC 6902 patch. */
export type Patch = { merge: unknown; unset?: string[] } | { steps: unknown }

export async function patchDocument(
  change: Change,
  collection: Collection,
  target: Target,
  patch: Patch,
  options: WriteOptions = {},
): Promise<WriteResult> {
  const grants = permit(change, collection, 'patch')
  const key = keyOfTarget(collection, target)
  const rewrite = await ('steps' in patch
    ? stepsRewrite(change, collection, key, patch.steps)
    : mergeRewrite(change, collection, key, patch))
  return write(change, collection, {
    ...options,
    target,
    grants,
    command: { patch, requestId: options.requestId },
    holds: { sent: patch },
    ifFound: (found) => planEdit(change, collection, found, rewrite),
  })
}

/** Applies a JSON Patch that is made for the stored document, and anew after a lost race. One that has gone needs none. */
export function patchAsFound(
  change: Change,
  collection: Collection,
  target: Target,
  stepsFor: (stored: StoredDocument) => unknown[],
): Promise<WriteResult> {
  const key = keyOfTarget(collection, target)
  return write(change, collection, {
    target,
    grants: permit(change, collection, 'patch'),
    ifFound(found) {
      const steps = stepsFor(found.before.document)
      if (steps.length === 0) return unchanged(found.before)
      return planEdit(change, collection, found, stepsRewrite(change, collection, key, steps))
    },
    ifMissing: () => unchanged(),
  })
}

/** Where a replacement states the whole document, it also creates one that is missing. */
export async function replaceDocument(
  change: Change,
  collection: Collection,
  target: Target,
  sent: unknown,
  { ifMatch }: WriteOptions = {},
): Promise<WriteResult> {
  const grants = permit(change, collection, 'replace')
  const key = keyOfTarget(collection, target)
  const { body: stated = {} } = await passPreHandler(change, collection, 'PUT', { key, body: asBody(sent) })
  const body = collection.nullRemoves === 'always' ? withoutNulls(stated) : stated
  const ids = idsOfKey(key, collection.idShape).map((id) => new Encoder().encode(id, collection.idShape))
  for (const name of collection.replacesWhole ? ['_id', 'id'] : ['_id']) {
    if (body[name] === undefined || ids.some((id) => sameValue(id, body[name]))) continue
    throw invalid([{ path: name, message: 'must be the id in the URL' }])
  }
  return write(change, collection, {
    target,
    grants,
    ifMatch,
    command: { replace: sent },
    holds: { sent: body },
    ifFound: (found) => planEdit(change, collection, found, ({ _id }) => ({ ...body, _id }), body),
    ...(collection.replacesWhole && {
      ifMissing: () => planCreate(change, collection, grants, body, { id: key, style: 'replace' }),
    }),
  })
}

/** Turns the document as the caller sees it into the document that they want. */
type Rewrite = (item: Members, shape: DocumentShape, limits: SizeLimits) => Members | Promise<Members>

async function mergeRewrite(
  call: Call,
  collection: Collection,
  key: string,
  { merge, unset = [] }: { merge: unknown; unset?: string[] },
): Promise<Rewrite> {
  const removals = objectFrom(unset, () => null)
  const { body = {} } = await passPreHandler(call, collection, 'PATCH', {
    key,
    body: { ...removals, ...asBody(merge) },
  })
  const isRemoval = (name: string): boolean =>
    Object.hasOwn(removals, name) && body[name] === null && own(merge, name) === undefined
  const part = (removes: boolean): Members =>
    objectFrom(Object.keys(body), (name) => (isRemoval(name) === removes ? body[name] : undefined))
  return (item, shape, limits) => {
    mergePatch(item, part(true), shape, 'always', limits)
    return mergePatch(item, part(false), shape, collection.nullRemoves, limits)
  }
}

function stepsRewrite(call: Call, collection: Collection, key: string, sent: unknown): Rewrite {
  const steps = parseJsonPatch(sent)
  return async (item, shape, limits) => {
    if (!collection.preHandler) return applyJsonPatch(item, steps, shape, limits)
    const original = structuredClone(item)
    measure(applyJsonPatch(item, steps, shape, limits), limits, 'patched document')
    // A `preHandler` expects an object, so it gets the new value of each top-level field that the patch touches.
    const pointers = steps.flatMap((step) =>
      step.op === 'test' ? [] : step.op === 'move' ? [step.from, step.path] : [step.path],
    )
    const touched = objectFrom(
      pointers.map((pointer) => keysOfPointer(pointer)[0] ?? ''),
      (name) => own(item, name) ?? null,
    )
    const shown: Members = JSON.parse(JSON.stringify(touched))
    const { body = {} } = await passPreHandler(call, collection, 'PATCH', { key, body: shown })
    for (const name of keysOfAll(shown, body)) {
      if (sameValue(own(shown, name), own(body, name))) continue
      // A field that it took out of the body stays as it was.
      const source = [body, original].find((one) => Object.hasOwn(one, name))
      if (source) put(item, name, source[name])
      else delete item[name]
    }
    return item
  }
}

/** `stated` is the body of a replacement. */
async function planEdit(
  change: Change,
  collection: Collection,
  { before, grants }: Found,
  rewrite: Rewrite,
  stated?: Members,
): Promise<Planned> {
  const isReplace = stated !== undefined
  const view = writingView(collection, grants, isReplace)
  const shown = shownDocument(collection, view, before.document)
  const encoder = new Encoder({ undeclared: view.undeclared, sources: new WeakMap() })
  const item = encoder.encode(shown, view.shape) as Members
  const limits = limitsFor(change, item)
  await yieldIfBusy()
  const wanted = await rewrite(item, view.shape, limits)
  measure(wanted, { ...limits, values: Infinity }, 'patched document')
  await yieldIfBusy()
  const decoder = new Decoder(
    { refuseSystem: !isReplace, changeFixed: isReplace && collection.replacesWhole },
    encoder,
  )
  const intended = decoder.decode(wanted, view.shape, shown) as StoredDocument
  const { issues, origins, secretsSent } = decoder
  if (issues.length === 0) issues.push(...managedChanges(view.shape, shown, intended))
  measure(intended, { ...limits, nesting: Infinity }, 'patched document')
  await yieldIfBusy()
  const blank = isDryRun(change) && withoutSecrets(before, view.shape, secretsSent)
  if (blank) return planEdit(change, collection, { before: blank, grants }, rewrite, stated)
  // A right guess at a secret must wait for approval as a wrong one does.
  const isGuess = change.review && secretsSent.length > 0
  if (issues.length === 0 && !isGuess && sameValue(intended, shown)) return unchanged(before, { secretsSent })
  const save = { style: isReplace ? 'replace' : 'patch', shown, intended, origins, issues, stated } as const
  return { action: isReplace ? 'replace' : 'update', before, grants, secretsSent, rules: { save } }
}

/** A document that its application has nested more deeply than a body may be can still be edited. */
function limitsFor({ runtime: { limits } }: Call, item: Members): SizeLimits {
  return {
    values: limits.values,
    nesting: Math.max(limits.nesting, measure(item, unlimited, 'document').depth),
  }
}
