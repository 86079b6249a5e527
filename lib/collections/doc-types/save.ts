import { randomUUID } from 'node:crypto'
import { Decoder } from '../../fields/decoder.ts'
import { anyShape, fieldsByName } from '../../fields/members.ts'
import { applyEdits, editsBetween } from '../../fields/patches/edits.ts'
import { isoText } from '../../fields/iso-instant.ts'
import { mergePatch } from '../../fields/patches/merge-patch.ts'
import {
  isPlainObject,
  joined,
  keysOfAll,
  objectFrom,
  own,
  valueAt,
  type Members,
} from '../../fields/objects.ts'
import { invalid, messageOf, type Issue } from '../../errors.ts'
import { sameValue, type StoredDocument } from '../../fields/bson/stored.ts'
import type { JsonObject } from '../../protocol/json.ts'
import type { Caller } from '../../protocol/manifest.ts'
import type { ObjectShape } from '../../protocol/shape.ts'
import type { Returned, Save, Write } from '../collection.ts'
import { refuseNewIssues } from '../new-issues.ts'
import { runContext } from '../options/operations.ts'
import { asReturned } from '../returned.ts'
import { runUserCode } from '../user-code.ts'
import type { Callbacks, DocType, UserDocument } from './definition.ts'
import { calculate, fromUserDocument, returnedObject, toUserDocument } from './user-document.ts'

/** A doc type with what it was compiled into. */
export interface CompiledDocType {
  docType: DocType
  shape: ObjectShape
  shared: Callbacks
  fieldIssues(stored: StoredDocument): Issue[]
}

const DEFAULT_OPS_KEPT = 10

export async function runCallback(
  { docType, shared }: CompiledDocType,
  name: keyof Callbacks,
  caller: Caller,
  details: () => Members,
): Promise<void> {
  for (const callback of [shared[name], docType[name]]) {
    if (!callback) continue
    const event = { roleNames: [...caller.roles], reqProps: { user: caller }, docType, ...details() }
    await runUserCode(() => (callback as (event: Members) => unknown)(event))
  }
}

export function hasSaveHooks({ docType, shared }: CompiledDocType): boolean {
  const events = ['onPreSaveDoc', 'onCreateDoc', 'onUpdateDoc'] as const
  return Boolean(docType.preSave ?? docType.validate) || events.some((name) => docType[name] ?? shared[name])
}

/** A create stamps the origin, and an edit its last operation. */
export function restamp(result: StoredDocument, stored: StoredDocument | undefined): StoredDocument {
  const { length } = valueAt(result, ['sys', 'ops']) as unknown[]
  const stamped = stored ? (length > 0 ? [['ops', String(length - 1)]] : []) : [['origin']]
  const to = dateTimeNow()
  return applyEdits(
    result,
    [['updated'], ...stamped].map((path) => ({ path: ['sys', ...path, 'dateTime'], to })),
  )
}

function dateTimeNow(): string {
  return `${isoText(new Date()).slice(0, 19)}Z`
}

export async function saveDocType(compiled: CompiledDocType, write: Save): Promise<void> {
  const { shape } = compiled
  const { stored, shown, style } = write
  if (style === 'revert' && !stored) return commitAndAnnounce(compiled, write, write.intended)
  const edits = stored && shown ? editsBetween(shown, write.intended) : []
  const asked = stored ? applyEdits(stored, edits) : joined({ _id: randomUUID() }, write.intended)
  refuseNewIssues(
    write,
    asked,
    write.issues.length > 0 ? compiled.fieldIssues(asked) : [],
    compiled.fieldIssues,
  )

  if (!stored || style === 'replace') {
    const stated = style === 'replace' ? joined(asked, { sys: statedSys(shape, write.stated) }) : asked
    const prepared = await hooked(compiled, write, stated, () => null)
    return finish(compiled, write, prepared, {})
  }
  const patch = (): Members => patchBetween(toUserDocument(stored, shape), toUserDocument(asked, shape))
  const prepared = await hooked(compiled, write, stored, patch)
  return finish(compiled, write, applyEdits(prepared, edits), { style: 'patch' })
}

export async function runOperation(
  compiled: CompiledDocType,
  name: string,
  write: Write & { stored: StoredDocument },
  input: JsonObject,
): Promise<Returned | undefined> {
  const { docType, shape } = compiled
  const { implementation, run } = docType.operations?.[name] ?? {}
  let patch: Members = {}
  let returned: Returned | undefined
  const operate = async (document: UserDocument): Promise<Members> => {
    const copy = structuredClone(document)
    const given = await runUserCode(() =>
      run ? run(runContext(copy, input, write)) : implementation?.(copy, input),
    )
    if (run) returned = asReturned(given, copy)
    return (patch = returnedObject(run ? patchBetween(document, copy) : given, `The operation "${name}"`))
  }
  const prepared = await hooked(compiled, write, write.stored, operate, true)
  const merged = mergePatch(toUserDocument(prepared, shape), patch, { kind: 'any' }, 'always')
  const result = fromUserDocument(merged, shape, prepared)
  await finish(compiled, { ...write, issues: [] }, result, { style: 'operation', operationName: name })
  return returned
}

/** Runs `preSave`, then works out the merge patch, then runs `onPreSaveDoc`. */
async function hooked(
  compiled: CompiledDocType,
  { caller, dryRun }: Write,
  stored: StoredDocument,
  patchFor: (document: UserDocument) => Members | null | Promise<Members>,
  patchIsNeeded = false,
): Promise<StoredDocument> {
  const { docType, shape, shared } = compiled
  const hasHooks = !dryRun && Boolean(docType.preSave ?? docType.onPreSaveDoc ?? shared.onPreSaveDoc)
  if (!hasHooks && !patchIsNeeded) return stored
  const doc = toUserDocument(stored, shape)
  if (hasHooks) await runUserCode(() => docType.preSave?.(doc))
  const patch = await patchFor(doc)
  if (!hasHooks) return stored
  await runCallback(compiled, 'onPreSaveDoc', caller, () => ({ doc, mergePatch: patch }))
  return fromUserDocument(doc, shape, stored)
}

async function finish(
  compiled: CompiledDocType,
  write: Write & Pick<Save, 'issues' | 'precedent'> & { style?: Save['style'] },
  document: StoredDocument,
  operation: { style?: string; operationName?: string },
): Promise<void> {
  const { docType, shape, fieldIssues } = compiled
  refuseNewIssues(write, document, fieldIssues(document), fieldIssues)
  const stamp = { userIdentity: write.caller.id, dateTime: dateTimeNow() }
  const earlier = valueAt(document, ['sys', 'ops'])
  const ops: unknown[] = Array.isArray(earlier) ? [...earlier] : []
  if (operation.style) ops.push({ opId: write.requestId ?? randomUUID(), ...stamp, ...operation })
  let inputs: UserDocument | undefined
  const calcs = await runUserCode(() =>
    objectFrom(Object.keys(docType.calculatedFields ?? {}), (name) => ({
      value: calculate(docType, name, (inputs ??= toUserDocument(document, shape))),
    })),
  )
  const sys = {
    origin: valueAt(document, ['sys', 'origin']) ?? {
      style: write.style === 'create' ? 'new' : 'replace',
      ...stamp,
    },
    updated: stamp,
    ops: ops.slice(Math.max(0, ops.length - (docType.policy?.maxOpsSize ?? DEFAULT_OPS_KEPT))),
    calcs,
  }
  const result = joined(document, { docType: docType.name, docVersion: randomUUID(), sys })
  try {
    await docType.validate?.(toUserDocument(result, shape))
  } catch (error) {
    throw invalid([{ path: '', message: messageOf(error), isCustom: true }])
  }
  return commitAndAnnounce(compiled, write, result)
}

async function commitAndAnnounce(
  compiled: CompiledDocType,
  write: Write,
  result: StoredDocument,
): Promise<void> {
  await write.commit(result)
  if (write.dryRun) return
  const event = write.stored ? 'onUpdateDoc' : 'onCreateDoc'
  await runCallback(compiled, event, write.caller, () => ({ doc: toUserDocument(result, compiled.shape) }))
}

/** A replacement starts the document's record afresh, unless it brings one. */
function statedSys(shape: ObjectShape, stated: Members | undefined): unknown {
  const decoder = new Decoder()
  const sent = objectFrom(['origin', 'ops'], (key) => valueAt(stated, ['sys', key]))
  const sys = decoder.member('sys', sent, fieldsByName(shape).get('sys')?.shape ?? anyShape, undefined)
  if (decoder.issues.length > 0) throw invalid(decoder.issues)
  return sys
}

function patchBetween(from: Members, to: Members): Members {
  return objectFrom(keysOfAll(from, to), (key) => {
    const [before, after] = [own(from, key), own(to, key)]
    if (sameValue(before, after)) return undefined
    return isPlainObject(before) && isPlainObject(after) ? patchBetween(before, after) : (after ?? null)
  })
}
