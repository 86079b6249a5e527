import { isIndex } from '../../fields/objects.ts'
import { resolvePath } from '../../fields/paths.ts'
import type { Shape } from '../../protocol/shape.ts'
import { fold } from '../../fields/cells/cell.ts'
import { DEEPEST } from '../../fields/cells/json-text.ts'
import { unionOf, fieldColumns, isCopyOfId, type FieldColumn } from '../field-columns.ts'

/** Where a column's values go. */
export type Target = Pick<FieldColumn, 'path' | 'keys' | 'shape' | 'isSecret' | 'readOnly'> &
  Partial<Pick<FieldColumn, 'field'>>

export interface Match {
  target: Target
  /** Lower is closer. Of two columns for one field, the closer gets it. */
  distance: number
}

const LONGEST_HEADER = 500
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
  private readonly shape: Shape
  private readonly indexes: Map<string, Set<FieldColumn>>[]

  constructor(shape: Shape) {
    this.shape = shape
    this.columns = fieldColumns(shape).filter((column) => !isCopyOfId(column))
    this.hasCopyOfId = fieldColumns(shape).some(isCopyOfId)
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
    const inside = header.includes('.') ? this.at(header) : undefined
    return inside && { target: inside, distance: namings.length }
  }

  /** The place at an exact path, which may be a key of a map or of a free-form value. */
  at(path: string): Target | undefined {
    const stored = path === 'id' && this.hasCopyOfId ? '_id' : path
    const declared = this.columns.find((column) => column.path === stored)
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
}
