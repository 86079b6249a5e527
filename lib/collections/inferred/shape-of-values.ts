import { isAddressable } from '../../fields/patches/edits.ts'
import { jsonSchemaOf } from '../../fields/json-schema.ts'
import { anyShape, conceals, labelOf, plainLabelOf, withhold } from '../../fields/members.ts'
import { withNotes } from '../../fields/notes.ts'
import { isContainer, isPlainObject, type Members } from '../../fields/objects.ts'
import { identityOf } from '../../fields/bson/stored.ts'
import { isAbsent } from '../../fields/bson/verbatim.ts'
import type { Branch, Field, ObjectShape, Shape } from '../../protocol/shape.ts'
import { isCredential, isCredentialName } from '../secrets/credentials.ts'
import { BY_NAME, BY_VALUES } from '../secrets/guesses.ts'
import { likelyEnum, scalarShapes, scalarTypeOf } from './scalars.ts'

/** A type of value rarer than this is taken for a mistake, which data health then reports. */
const DRIFT_SHARE = 0.01
const MOST_FIELDS = 300
const LEAF_VALUES = 20
const GENERATED_KEY = /^([0-9a-f]{12,}|[0-9a-f]{8}-[0-9a-f-]{27}|[\d.:TZ/-]+|.+@.+|(?=(.*\d){3})[\w-]{16,})$/i

interface Place {
  /** Dotted. Lists and maps add nothing to it. */
  path: string
  /** Inside a secret or an id, where the values seen must not become part of the type. */
  isOpaque: boolean
  /** Filled with a few values of each field that holds one type of single value. */
  leaves: Map<string, unknown[]>
}

export interface Inference {
  shape: ObjectShape
  leaves: Map<string, unknown[]>
}

/** The shape that these documents have in common. Every field is optional. */
export function inferShape(documents: Members[]): Inference {
  const leaves = new Map<string, unknown[]>()
  const members = membersOf(documents)
  const ids = members.get('_id')
  members.delete('_id')
  const idShape: Shape = ids ? shapeOf(ids, { path: '_id', isOpaque: true, leaves }) : { kind: 'objectId' }
  const readOnly = idShape.kind === 'objectId' ? 'system' : 'fixed'
  const shape = objectShape(members, { path: '', isOpaque: false, leaves })
  shape.fields.unshift({ name: '_id', label: 'ID', shape: idShape, readOnly })
  // The sample may have missed a credential that only a few documents hold.
  withhold(shape, isCredentialName)
  return { shape, leaves }
}

function membersOf(objects: Members[]): Map<string, unknown[]> {
  return groupBy(objects.flatMap(Object.entries))
}

function groupBy<Key>(entries: [Key, unknown][]): Map<Key, unknown[]> {
  const groups = new Map<Key, unknown[]>()
  for (const [key, value] of entries) if (!groups.get(key)?.push(value)) groups.set(key, [value])
  return groups
}

function objectShape(members: Map<string, unknown[]>, place: Place): ObjectShape {
  const names = [...members.keys()]
  // Past the limit the rarest keys are left undeclared, and so are kept but not edited.
  const commonest = names.toSorted((a, b) => (members.get(b)?.length ?? 0) - (members.get(a)?.length ?? 0))
  const kept = new Set(commonest.slice(0, MOST_FIELDS))
  const fields = [...members].flatMap(([name, values]): Field[] => {
    if (!kept.has(name)) return []
    const path = place.path ? `${place.path}.${name}` : name
    const secret = isCredential(name, values, names) || mapsCredentials(values)
    const shape = nullable(shapeOf(values, { ...place, path, isOpaque: place.isOpaque || secret }))
    const guess = secret && { secret, secretBecause: isCredential(name, [''], names) ? BY_NAME : BY_VALUES }
    return [{ name, label: labelOf(name), ...plainLabelOf(name), shape, ...guess }]
  })
  return { kind: 'object', fields, ...(fields.length === 0 && { open: true }) }
}

/** Whether these values are credentials, or have some inside. */
export function holdsCredentials(name: string, values: unknown[], siblings: string[]): boolean {
  if (isCredential(name, values, siblings) || mapsCredentials(values)) return true
  return (
    values.some(isContainer) && conceals(shapeOf(values, { path: name, isOpaque: true, leaves: new Map() }))
  )
}

function isMap(members: Map<string, unknown[]>, objectCount: number): boolean {
  const keys = [...members.keys()]
  if (keys.length > MOST_FIELDS) return true
  if (keys.filter((key) => GENERATED_KEY.test(key.slice(0, 200))).length > keys.length * 0.8) return true
  // Many keys, of which each object has only a few.
  const uses = [...members.values()].reduce((sum, values) => sum + values.length, 0)
  return keys.length >= 30 && uses / keys.length < objectCount * 0.1
}

/** A map has no fields to mark, so one credential among its keys makes all of it secret. */
function mapsCredentials(values: unknown[]): boolean {
  const objects = values.flat().filter(isPlainObject)
  const members = membersOf(objects)
  if (!isMap(members, objects.length)) return false
  return [...members.keys()].some(isCredentialName) || isCredential('', [...members.values()].flat(), [])
}

/** A DBRef is one value, and not an object with fields of its own. */
function hasFields(value: unknown): value is Members {
  return isPlainObject(value) && !(Object.hasOwn(value, '$ref') && Object.hasOwn(value, '$id'))
}

function shapeOf(values: unknown[], place: Place): Shape {
  const present = values.filter((value) => value !== null && !isAbsent(value))
  const objects = present.filter(hasFields)
  const lists = present.filter((value) => Array.isArray(value))
  const singles = present.filter((value) => !hasFields(value) && !Array.isArray(value))
  const branches: Branch[] = []
  if (objects.length > 0) branches.push({ label: 'Object', shape: objectOrMap(objects, place) })
  if (lists.length > 0) {
    branches.push({ label: 'List', shape: { kind: 'array', items: itemShape(lists.flat(), place) } })
  }
  branches.push(...scalarBranches(singles, present.length))
  const [only, ...others] = branches
  if (!only) return anyShape
  if (others.length > 0) return { kind: 'union', branches }
  if (objects.length + lists.length > 0) return only.shape

  const typical = singles.filter((value) => scalarTypeOf(value) === only.label)
  if (place.isOpaque) return only.shape
  const distinct = new Map(typical.map((value) => [identityOf(value), value]))
  place.leaves.set(place.path, [...distinct.values()].slice(0, LEAF_VALUES))
  return (only.label === 'Text' && likelyEnum(typical as string[])) || only.shape
}

function objectOrMap(objects: Members[], place: Place): Shape {
  const members = membersOf(objects)
  if (!isMap(members, objects.length)) return objectShape(members, place)
  const map: Shape = { kind: 'map', values: itemShape([...members.values()].flat(), place) }
  return withNotes(map, { hasOddKeys: ![...members.keys()].every(isAddressable) })
}

function scalarBranches(singles: unknown[], total: number): Branch[] {
  const branches = [...groupBy(singles.map((value) => [scalarTypeOf(value), value]))]
    .filter(([, values]) => values.length >= total * DRIFT_SHARE)
    .sort(([, a], [, b]) => b.length - a.length)
    .map(([type, values]): Branch => ({ label: type, shape: scalarShapes[type](values) }))
  // An edit could not tell two kinds apart that both travel as text. Extended JSON can.
  const isAmbiguous = branches.filter(({ shape }) => jsonSchemaOf(shape).type === 'string').length > 1
  const isFreeForm = isAmbiguous || branches.some(({ shape }) => shape.kind === 'any')
  return isFreeForm ? [{ label: 'Other', shape: anyShape }] : branches
}

function itemShape(items: unknown[], place: Place): Shape {
  const shape = shapeOf(items, place)
  return items.includes(null) ? nullable(shape) : shape
}

function nullable(shape: Shape): Shape {
  return { ...shape, nullable: true }
}
