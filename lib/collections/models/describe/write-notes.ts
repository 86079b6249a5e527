// What a write must know of a path, beyond its type.
import { notesOf, withNotes } from '../../../fields/notes.ts'
import type { StoredDocument } from '../../../fields/bson/stored.ts'
import type { Member } from '../../../fields/kind.ts'
import { plainLabelOf } from '../../../fields/members.ts'
import { isContainer, own } from '../../../fields/objects.ts'
import { memberOf } from '../../../fields/walk.ts'
import type { DocumentShape, Field } from '../../../protocol/shape.ts'
import { creationTimeOf, throughGetters, throughSetters, traitsOf } from '../internals/schemas.ts'
import type { LiveSchema, PathType } from '../internals/types.ts'

/** mongoose-field-encryption keeps its state in these. It must never come from a person, nor be kept from its hooks. */
const ENCRYPTION_MARK = /^__enc_/
const PASSWORD = /pass(word|wd|phrase|code)|secret/i
/** ', ' comes last, or a setter that splits at a space would keep the comma. */
const SEPARATORS = [',', ';', '|', '\n', ' ', ', ']

/** A virtual with a setter. One that cannot be read back is typed as a secret is. */
export function asInput(field: Field, hasGetter: boolean): Field {
  const input = { ...field, isInput: true }
  if (PASSWORD.test(field.name)) return { ...input, secret: true, shape: { kind: 'text' } }
  return hasGetter ? input : { ...input, secret: true }
}

export function withWriteNotes(field: Field, schema: LiveSchema, path: string, type: PathType): Field {
  const { getterCount, setterCount } = traitsOf(type)
  if (ENCRYPTION_MARK.test(field.name))
    return withNotes({ ...field, ...plainLabelOf(field.name), readOnly: 'system' }, { alwaysVisible: true })
  if (path === creationTimeOf(schema)) return withNotes(field, { isImportable: true })
  if (field.shape.kind === 'array' && setterCount > (type.options.immutable ? 1 : 0)) {
    const separator = type.schema ? undefined : separatorOf(type)
    const joined = (items: unknown[]): string | undefined =>
      separator && items.length > 0 && !items.some(isContainer) ? items.join(separator) : undefined
    withNotes(field.shape, {
      forSetter: (items) => (getterCount > 0 ? textOf(type, items) : undefined) ?? joined(items),
    })
  }
  const confirms = field.required ? pathRepeatedBy(schema, type) : undefined
  if (!confirms) return field
  // A form would ask for it on every edit. The server asks when the other value changes.
  return withNotes(
    { ...field, required: false, ...(PASSWORD.test(confirms) && { secret: true }) },
    { confirms: (full) => full.slice(0, -path.length) + confirms },
  )
}

/** The path whose value the field at this path of a document must repeat. */
export function confirmedBy(
  shape: DocumentShape,
  document: StoredDocument,
  path: string,
): string | undefined {
  let value: unknown = document
  let member: Pick<Member, 'shape' | 'field'> = { shape }
  for (const key of path.split('.')) {
    const inner = memberOf(value ?? {}, member.shape, key)
    if (typeof inner !== 'object') return undefined
    ;[member, value] = [inner, own(value, key)]
  }
  return member.field && notesOf(member.field).confirms?.(path)
}

/** What a setter splits text at, if it takes text and no list. */
function separatorOf(type: PathType): string | undefined {
  const samples = ['1', '2']
  const countFor = (value: unknown): number => {
    try {
      const items = throughSetters(type, value)
      return Array.isArray(items) ? items.length : 0
    } catch {
      return 0
    }
  }
  if (countFor([...samples]) > 0) return undefined
  return SEPARATORS.find((separator) => countFor(samples.join(separator)) === samples.length)
}

/** A setter that splits text takes what its getter has joined. */
function textOf(type: PathType, items: unknown[]): string | undefined {
  try {
    const text = items.length > 0 ? throughGetters(type, items) : undefined
    return typeof text === 'string' ? text : undefined
  } catch {
    return undefined
  }
}

/** Finds a validator that passes the value of one other path, and no other value. */
function pathRepeatedBy(schema: LiveSchema, type: PathType): string | undefined {
  const [same, other] = ['one', 'two']
  for (const validator of type.instance === 'String' ? traitsOf(type).ownValidators : []) {
    // Only one that compares with the document and waits for nothing is called, since another could ask the database.
    if (
      typeof validator !== 'function' ||
      !/^(?!.*\b(async|then|Promise)\b)(?=.*==).*\bthis\b/s.test(String(validator))
    )
      continue
    const read = new Set<string>()
    const valueOf = (path: string): unknown =>
      schema.pathType(path) === 'nested'
        ? new Proxy({}, { get: (_, key) => valueOf(`${path}.${String(key)}`) })
        : (read.add(path), same)
    const document = new Proxy({}, { get: (_, key) => (key === 'get' ? valueOf : valueOf(String(key))) })
    try {
      const compares = validator.call(document, same) === true && validator.call(document, other) === false
      const [path = ''] = read
      if (compares && read.size === 1 && schema.pathType(path) !== 'adhocOrUndefined') return path
    } catch {
      // It does more than compare.
    }
  }
  return undefined
}
