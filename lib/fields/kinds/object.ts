import type { JsonObject } from '../../protocol/json.ts'
import { isSetByServer, type Field, type ObjectShape } from '../../protocol/shape.ts'
import { objectIn } from '../cells/json-text.ts'
import { WRONG_KIND, type Decoding, type ValueKind } from '../kind.ts'
import { anyShape, fieldsByName, withheldOf } from '../members.ts'
import { notesOf } from '../notes.ts'
import { isPlainObject, keysOfAll, objectFrom, own, put, type Members } from '../objects.ts'
import { sameValue } from '../bson/stored.ts'
import { isAbsent } from '../bson/verbatim.ts'
import { allowsNewKey } from './free-keys.ts'

export const UNKNOWN_FIELD = 'is not a known field'
export const ONLY_OPERATIONS = 'is read-only: only operations and hooks set it'

export const object: ValueKind<ObjectShape> = {
  expected: () => 'must be an object',
  comparisons: ['equality'],
  fits: isPlainObject,

  encode(value, shape, encoding) {
    const stored = value as Members
    const fields = fieldsByName(shape)
    const result: JsonObject = {}
    for (const key of Object.keys(stored)) {
      const field = fields.get(key)
      const member = stored[key]
      if (member === undefined || (isAbsent(member) && !encoding.keepsUndefined)) continue
      if (field) {
        if (!field.secret || encoding.secrets) put(result, key, encoding.encode(member, field.shape))
      } else if ((shape.open || encoding.undeclared) && (encoding.secrets || !withheldOf(shape)?.(key))) {
        put(result, key, encoding.encode(member, anyShape))
      }
    }
    return result
  },

  decode(wire, shape, previous, decoding) {
    if (!isPlainObject(wire)) return WRONG_KIND
    const sent = underStoredNames(wire, shape)
    const stored = isPlainObject(previous) ? previous : undefined
    const isNew = !stored || Boolean(decoding.rules.copied)
    return objectFrom(keysOfAll(stored ?? {}, sent), (key) => {
      const field = fieldsByName(shape).get(key)
      const change = {
        key,
        isSent: Object.hasOwn(sent, key),
        wire: own(sent, key),
        previous: own(stored, key),
      }
      if (!change.isSent && isAbsent(change.previous)) return change.previous
      return field ? decodeField(change, field, isNew, decoding) : decodeOther(change, shape, decoding)
    })
  },

  member(shape, key) {
    const field = fieldsByName(shape).get(key) ?? shape.fields.find(({ alias }) => alias === key)
    if (field) return { key: field.name, shape: field.shape, field }
    if (withheldOf(shape)?.(key)) return 'withheld'
    return shape.open ? { key, shape: anyShape } : undefined
  },

  sample(shape, inner) {
    const stored = shape.fields.filter((field) => field.readOnly !== 'calculated')
    return Object.fromEntries(stored.map((field) => [field.name, inner(field.shape)]))
  },

  jsonSchema(shape, inner) {
    const required = shape.fields.filter((field) => field.required && !field.secret && !field.hasDefault)
    const properties = shape.fields.map((field) => [
      field.name,
      { ...inner(field.shape), ...annotations(field) },
    ])
    return {
      type: 'object',
      properties: Object.fromEntries(properties),
      ...(required.length > 0 && { required: required.map((field) => field.name) }),
    }
  },

  mongooseType: () => 'Schema.Types.Mixed',
  cell: { parse: objectIn, fromJson: (value) => value },
}

/** One member of a write. A member that is sent as `undefined` is being removed on purpose. */
interface Change {
  key: string
  isSent: boolean
  wire: unknown
  previous: unknown
}

function underStoredNames(wire: Members, shape: ObjectShape): Members {
  let renamed = wire
  for (const { alias, name } of shape.fields) {
    if (!alias || !Object.hasOwn(wire, alias) || fieldsByName(shape).has(alias)) continue
    const { [alias]: value, ...rest } = renamed
    renamed = { ...rest, [name]: value }
  }
  return renamed
}

function decodeField(change: Change, field: Field, isNew: boolean, decoding: Decoding): unknown {
  const { key, isSent, wire, previous } = change
  const { rules } = decoding
  if (field.isInput && !rules.trusted)
    return wire === undefined ? previous : decoding.member(key, wire, field.shape, previous, field.secret)
  if (rules.trusted ? field.readOnly === 'calculated' : isLocked(field, isNew, decoding)) {
    const isManaged = field.readOnly === 'managed'
    const isChecked = isManaged ? !rules.copied : !isNew && (field.readOnly === 'fixed' || rules.refuseSystem)
    const start = isManaged && isNew ? field.default : undefined
    const shown = previous === undefined ? start : decoding.encoding.encode(previous, field.shape)
    // Whether a guess matches a secret must not show.
    const differs = field.secret || decoding.blind || !sameValue(wire ?? null, shown ?? null)
    if (isSent && isChecked && differs)
      decoding.report(key, isManaged ? ONLY_OPERATIONS : 'cannot be changed')
    return previous
  }
  if (!isSent) return !rules.trusted && (field.secret || decoding.blind) ? previous : undefined
  return decoding.member(key, wire, field.shape, previous, field.secret && !rules.trusted)
}

function isLocked(field: Field, isNew: boolean, { rules, path }: Decoding): boolean {
  if (field.readOnly === 'fixed') return !isNew && !rules.changeFixed
  if (field.readOnly !== 'system') return field.readOnly !== undefined
  if (isNew && rules.imported && notesOf(field).isImportable) return false
  return !(isNew && (path.length === 0 ? rules.settable?.includes(field.name) : field.name === '_id'))
}

function decodeOther(change: Change, shape: ObjectShape, decoding: Decoding): unknown {
  const { key, isSent, wire, previous } = change
  const { rules, encoding } = decoding
  const isWithheld = !rules.trusted && withheldOf(shape)?.(key)
  if ((shape.open || rules.trusted) && !isWithheld) {
    if (!isSent) return decoding.blind ? previous : undefined
    if (wire !== undefined && previous === undefined && !allowsNewKey(key, decoding)) return undefined
    return decoding.member(key, wire, anyShape, previous)
  }
  if (!isSent) return previous
  if (encoding.undeclared && !isWithheld && !decoding.blind && previous !== undefined) {
    if (wire === undefined) return undefined
    if (sameValue(wire, encoding.encode(previous, anyShape))) return previous
  }
  decoding.report(key, UNKNOWN_FIELD)
  return previous
}

function annotations(field: Field): JsonObject {
  return {
    title: field.label,
    ...(field.description && { description: field.description }),
    ...(field.default !== undefined && { default: field.default }),
    ...(field.deprecation !== undefined && { deprecated: true }),
    ...(field.secret && { writeOnly: true }),
    ...(isSetByServer(field) && { readOnly: true }),
  }
}
