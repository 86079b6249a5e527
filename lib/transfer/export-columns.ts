import { anyShape } from '../fields/members.ts'
import { isIndex, own } from '../fields/objects.ts'
import { resolvePath } from '../fields/paths.ts'
import { isWithin } from '../fields/refusal.ts'
import type { Json } from '../protocol/json.ts'
import type { Shape } from '../protocol/shape.ts'
import type { SheetCell } from './cells/cell.ts'
import { codecOf, type CellCodec } from './cells/registry.ts'
import { eitherOf, fieldColumns } from './field-columns.ts'

export interface ExportColumn {
  header: string
  keys: string[]
  codec: CellCodec
}

/** The columns of a table: the chosen paths in their order, or every readable field. Objects are spread. */
export function exportColumns(shape: Shape, chosen: string[] | undefined): ExportColumn[] {
  const leaves = fieldColumns(shape)
    .filter(({ isSpread, isSecret }) => !isSpread && !isSecret)
    .map(({ path, keys, shape: leaf }) => ({ header: path, keys, codec: codecOf(leaf) }))
  if (!chosen) return leaves
  const columns = chosen.flatMap((asked) => {
    const resolved = resolvePath(shape, asked, false)
    const path = typeof resolved === 'string' ? asked : resolved.path
    const declared = leaves.filter(({ header }) => isWithin(header, path))
    if (declared.length > 0) return declared
    const keys = path.split('.')
    const isTyped = typeof resolved !== 'string' && !resolved.inList && !keys.some(isIndex)
    return [{ header: path, keys, codec: codecOf(isTyped ? eitherOf(resolved.shapes) : anyShape) }]
  })
  return [...new Map(columns.map((column) => [column.header, column])).values()]
}

export function printPath(item: Json, keys: string[], codec: CellCodec): SheetCell {
  return codec.print(pluck(item, keys, 0))
}

/** A path through a list gives a list. */
function pluck(value: Json | undefined, keys: string[], depth: number): Json | undefined {
  const key = keys[depth]
  if (key === undefined) return value
  if (Array.isArray(value) && !isIndex(key)) return value.map((item) => pluck(item, keys, depth) ?? null)
  return pluck(own(value, key) as Json | undefined, keys, depth + 1)
}
