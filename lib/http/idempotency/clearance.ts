import { ObjectId } from 'mongodb'
import { nextChangeId } from '../../../models/change.ts'
import { isAdmin } from '../../access/role.ts'
import { grantsOf, type Grant } from '../../access/view.ts'
import type { Call } from '../../engine/call.ts'
import { scopeOf } from '../../engine/scope.ts'
import { isAnyInScope } from '../../engine/history/in-scope.ts'
import { Lifetimes } from '../../engine/history/lifetimes.ts'
import { readerOf, viewsOfLifetimes } from '../../engine/history/visibility.ts'
import { unlessRefused } from '../../engine/permit.ts'
import { seenAs } from '../../engine/write/report.ts'
import { documentOf } from '../../fields/bson/bson-reader.ts'
import { bytesOf, idIn } from '../../fields/bson/stored.ts'
import { objectFrom, own } from '../../fields/objects.ts'
import { mentionedPaths } from '../../query/mentions.ts'
import type { Collection } from '../../collections/collection.ts'
import type { StoredDocument } from '../../fields/bson/stored.ts'
import { keyOfId } from '../../fields/document-key.ts'
import type { RouteContext } from '../context.ts'

/** The rights by which a reply was made. It is repeated only to a caller who still has them. */
export interface Clearance {
  roles: string[]
  /** The document that it shows: its id as BSON, a change id of that time, the rules that let it be read, and `scopedPartOf` it. */
  document?: { collection: string; id: string; at: string; rules: string[]; scoped?: string }
}

const ruleOf = ({ role, read }: Grant): string => JSON.stringify([role, read])

/** The values, as BSON, by which the find hooks let the caller have a document. None if they did not. */
async function scopedPartOf(
  call: Call,
  collection: Collection,
  document: StoredDocument,
): Promise<string | undefined> {
  if (!call.runtime.withCaller || !collection.behaviour.scope) return undefined
  const keys = mentionedPaths(await scopeOf(call, collection, 'one')).map((path) => path.split('.')[0] ?? '')
  if (!(await isAnyInScope(call, collection, [document]))) return undefined
  return Buffer.from(bytesOf(objectFrom(new Set(keys), (key) => own(document, key)))).toString('base64')
}

export async function clearanceOf(c: RouteContext): Promise<Clearance> {
  const [call, shown] = [c.get('call'), c.get('shown')]
  const { roles } = call.caller
  if (!shown?.result.after) return { roles }
  const { grants } = await seenAs(call, shown.collection, shown.result)
  const id = Buffer.from(bytesOf({ _id: shown.result.after.document._id })).toString('base64')
  const at = nextChangeId().toHexString()
  const scoped = await scopedPartOf(call, shown.collection, shown.result.after.document).catch(unlessRefused)
  return { roles, document: { collection: shown.collection.name, id, at, rules: grants.map(ruleOf), scoped } }
}

export async function isStillCleared(call: Call, { roles, document }: Clearance): Promise<boolean> {
  const { runtime, caller } = call
  if (!isAdmin(caller) && !roles.every((role) => caller.roles.includes(role))) return false
  if (!document?.rules.length) return true
  const collection = runtime.collections.get(document.collection)
  if (!collection) return false
  const grants = grantsOf(runtime, roles, collection).filter((one) => document.rules.includes(ruleOf(one)))
  if (grants.length < document.rules.length) return false
  const scoped = document.scoped && documentOf(Buffer.from(document.scoped, 'base64'))
  if (scoped && !(await isAnyInScope(call, collection, [scoped]))) return false
  if (!collection.preHandler && !grants.some(({ rows }) => rows)) return true

  // The reply holds an earlier version of the document, so the rules for its history apply.
  const documentId = idIn(Buffer.from(document.id, 'base64'))
  const reader = await readerOf(call, collection, keyOfId(documentId, collection.idShape)).catch(
    unlessRefused,
  )
  if (!reader) return false
  const lives = await Lifetimes.of(call, collection.name, [documentId])
  const life = lives.at({ _id: new ObjectId(document.at), documentId })
  const views = await Promise.all(
    grants.map((grant) => viewsOfLifetimes(call, { ...reader, grants: [grant] }, lives, [life])),
  )
  return views.every((view) => view.has(life))
}
