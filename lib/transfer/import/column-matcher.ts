import type { Collection } from '../../collections/collection.ts'
import { isIndex } from '../../fields/objects.ts'
import { resolvePath } from '../../fields/paths.ts'
import type { DocumentShape, ReferenceShape } from '../../protocol/shape.ts'
import { hopOn } from '../../query/hops.ts'
import { canReach, type ScopeOf } from '../../query/reach.ts'
import { fold } from '../../fields/cells/cell.ts'
import { DEEPEST } from '../../fields/cells/json-text.ts'
import { unionOf, fieldColumns, isCopyOfId, type FieldColumn } from '../field-columns.ts'

/** Where a column's values go. */
export type Target = Pick<FieldColumn, 'path' | 'keys' | 'shape' | 'isSecret' | 'readOnly'> &
  Partial<Pick<FieldColumn, 'field' | 'labels'>> & { finds?: Finding }

/** How a column such as `customer.email` sets a reference. Its target has the reference's keys, and the cells' shape. */
export interface Finding {
  reference: FieldColumn
  pointer: ReferenceShape
  collection: Collection
  by: FieldColumn
}

/** A collection that references point into, with the fields that the caller may read there. */
export type Referred = (name: string) => { collection: Collection; shape: DocumentShape } | undefined

export interface Match {
  target: Target
  /** Lower is closer. Of two columns for one field, the closer gets it. */
  distance: number
}

const LONGEST_HEADER = 500
const NO_FIELDS: DocumentShape = { kind: 'object', fields: [] }
const same = (name: string): string => name
const withoutUnit = (name: string): string => fold(name.replace(/\([^()]*\)\s*$|\[[^[\]]*\]\s*$/, ''))
const namings: [
  namesOf: (column: FieldColumn) => (string | undefined)[],
  loosen: (name: string) => string,
][] = [
  [({ path }) => [path], same],
  [({ field, keys }) => [keys.length === 1 ? field.alias : undefined], same],
  [({ path }) => [path], (name) => name.toLowerCase()],
  [({ path }) => [path], fold],
  [({ labels }) => [labels.join(' ')], fold],
  [({ field }) => [field.name, field.label], fold],
  [({ path, labels }) => [path, labels.join(' ')], withoutUnit],
]

/** Finds the field for a header, by name or label, whatever its case or spacing. */
export class ColumnMatcher {
  readonly columns: FieldColumn[]
  readonly hasCopyOfId: boolean
  private readonly shape: DocumentShape
  /** The columns that find a reference by a field of its target. */
  readonly finders: Target[]
  private readonly referred: Referred
  private readonly indexes: Map<string, Set<FieldColumn>>[]

  constructor(shape: DocumentShape, referred: Referred) {
    this.shape = shape
    this.referred = referred
    this.columns = fieldColumns(shape).filter((column) => !isCopyOfId(column))
    this.hasCopyOfId = fieldColumns(shape).some(isCopyOfId)
    this.finders = this.columns.flatMap((column) => findersOf(column, referred))
    this.indexes = namings.map(([namesOf, loosen]) => {
      const index = new Map<string, Set<FieldColumn>>()
      for (const column of this.columns) {
        for (const name of namesOf(column)) {
          const key = name && loosen(name)
          if (key) index.set(key, (index.get(key) ?? new Set<FieldColumn>()).add(column))
        }
      }
      return index
    })
  }

  /** Undefined also for a header that fits two fields equally well. */
  match(header: string): Match | undefined {
    if (header.length > LONGEST_HEADER) return undefined
    for (const [distance, [, loosen]] of namings.entries()) {
      const [target, another] = this.indexes[distance]?.get(loosen(header)) ?? []
      if (target) return another ? undefined : { target, distance }
    }
    if (!header.includes('.')) return undefined
    const inside =
      this.at(header) ?? this.finders.find(({ path }) => path.toLowerCase() === header.toLowerCase())
    return inside && { target: inside, distance: namings.length }
  }

  /** The place at an exact path, which may be a key of a map or of a free-form value. */
  at(path: string): Target | undefined {
    const stored = path === 'id' && this.hasCopyOfId ? '_id' : path
    const isNamed = (column: Target): boolean => column.path === stored
    const declared = this.columns.find(isNamed) ?? this.finders.find(isNamed)
    if (declared) return declared
    if (path.split('.', DEEPEST + 1).length > DEEPEST) return undefined
    const resolved = resolvePath(this.shape, path, false)
    if (typeof resolved === 'string' || resolved.inList) return undefined
    const keys = resolved.path.split('.')
    if (keys.some(isIndex)) return undefined
    const outer = this.columns.findLast((column) => resolved.path.startsWith(`${column.path}.`))
    return {
      path: resolved.path,
      keys,
      shape: unionOf(resolved.shapes),
      isSecret: false,
      readOnly: outer?.readOnly,
    }
  }

  /** Whether a header names a field of another document, as a column of an export may. */
  leadsThroughReference(header: string): boolean {
    const scope = { shape: this.shape, undeclared: false }
    const scopeOf: ScopeOf = (name) => ({ shape: this.referred(name)?.shape ?? NO_FIELDS, undeclared: false })
    return (
      header.length <= LONGEST_HEADER &&
      canReach(scope, header, scopeOf) &&
      hopOn(scope, header) !== undefined
    )
  }
}

export function canBeKey({ path, shape, isSecret, readOnly, finds }: Target): boolean {
  const holdsMany = 'fields' in shape || 'values' in shape || shape.kind === 'array'
  return path === '_id' || !(isSecret || readOnly === 'calculated' || holdsMany || finds)
}

function findersOf(reference: FieldColumn, referred: Referred): Target[] {
  const { shape, isSecret, readOnly } = reference
  const pointer = shape.kind === 'array' ? shape.items : shape
  if (pointer.kind !== 'reference' || pointer.to.length !== 1 || isSecret) return []
  const target = referred(pointer.to[0] ?? '')
  if (!target) return []
  return fieldColumns(target.shape)
    .filter((by) => canBeKey(by) && by.shape.kind !== 'any')
    .map((by) => ({
      path: `${reference.path}.${by.path}`,
      keys: reference.keys,
      labels: [...reference.labels, ...by.labels],
      shape: shape === pointer ? by.shape : { kind: 'array', items: by.shape },
      isSecret,
      readOnly,
      finds: { reference, pointer, collection: target.collection, by },
    }))
}
