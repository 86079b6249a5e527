import { anyShape } from '../../fields/members.ts'
import { isIndex, withValueAt } from '../../fields/objects.ts'
import { resolvePath } from '../../fields/paths.ts'
import { isWithin } from '../../errors.ts'
import type { Json, JsonObject } from '../../protocol/json.ts'
import type { Shape } from '../../protocol/shape.ts'
import { pluck, withoutReached, type Selection } from '../../query/select.ts'
import type { CellCodec, SheetCell } from '../../fields/cells/cell.ts'
import { codecOf } from '../../fields/cells/codec.ts'
import { unionOf, fieldColumns, isCopyOfId, type FieldColumn } from '../field-columns.ts'

interface ExportColumn {
  header: string
  keys: string[]
  codec: CellCodec
}

/** The columns of a table: the chosen paths in their order, or every readable field. Objects are flattened. */
export function exportColumns(shape: Shape, selection: Selection | undefined): ExportColumn[] {
  const fields = leavesOf(shape)
  const toColumn = ({ path, keys, shape: leaf }: FieldColumn): ExportColumn => ({
    header: path,
    keys,
    codec: codecOf(leaf),
  })
  const chosen = selection?.paths.map((keys) => keys.join('.')) ?? []
  if (selection?.keeps !== 'listed') {
    const isWanted = (field: FieldColumn): boolean =>
      !isBookkeeping(field) && !chosen.some((dropped) => isWithin(field.path, dropped))
    return fields.filter(isWanted).map(toColumn)
  }
  const leaves = fields.map(toColumn)
  const columns = chosen.flatMap((asked) => {
    const reached = selection.reached?.find(({ path }) => path === asked)
    if (reached) {
      // A field of another document stands in the item under its whole path.
      const field = { name: asked, label: asked, shape: reached.inList ? anyShape : unionOf(reached.shapes) }
      return leavesOf({ kind: 'object', fields: [field] }).map(toColumn)
    }
    const resolved = resolvePath(shape, asked, false)
    const path = typeof resolved === 'string' ? asked : resolved.path
    const declared = leaves.filter(({ header }) => isWithin(header, path))
    if (declared.length > 0) return declared
    const keys = path.split('.')
    const isTyped = typeof resolved !== 'string' && !resolved.inList && !keys.some(isIndex)
    return [{ header: path, keys, codec: codecOf(isTyped ? unionOf(resolved.shapes) : anyShape) }]
  })
  return [...new Map(columns.map((column) => [column.header, column])).values()]
}

function leavesOf(shape: Shape): FieldColumn[] {
  return fieldColumns(shape).filter(({ isFlattened, isSecret }) => !isFlattened && !isSecret)
}

function isBookkeeping(column: FieldColumn): boolean {
  return (column.readOnly === 'system' && column.keys.length > 1) || isCopyOfId(column)
}

/**
 * A list with only some members of its items would replace the whole list when it is imported. So the
 * chosen members get keys of their own, such as `lines.quantity`, as they have columns in a table.
 */
export function listMemberFlattener(
  shape: Shape,
  selection: Selection | undefined,
): (item: JsonObject) => JsonObject {
  const chosen = selection?.keeps === 'listed' ? withoutReached(selection).paths : []
  const isInList = (keys: string[]): boolean => {
    const resolved = resolvePath(shape, keys.join('.'), false)
    return typeof resolved !== 'string' && resolved.inList
  }
  const members = chosen
    .filter(
      (keys) => isInList(keys) && !chosen.some((outer) => keys.join('.').startsWith(`${outer.join('.')}.`)),
    )
    .map((keys) => ({
      keys,
      list: keys.slice(
        0,
        keys.findIndex((_, depth) => isInList(keys.slice(0, depth + 1))),
      ),
    }))
  return (item) =>
    members.reduce(
      (flat, { keys, list }) =>
        withValueAt(withValueAt(flat, list, undefined), [keys.join('.')], pluck(item, keys)),
      item,
    )
}

export function printPath(item: Json, keys: string[], codec: CellCodec): SheetCell {
  return codec.print(pluck(item, keys))
}
