import { labelOf } from '../../fields/members.ts'
import type { Field, NumberFormat, Shape } from '../../protocol/shape.ts'
import type { Collection, Report } from '../collection.ts'
import { didYouMean } from '../definitions.ts'
import { fieldsAt, markValuesAt, pathsWhere } from './fields-at.ts'

/** A copy with the format on its numbers, since shapes may be shared. Undefined if it can hold none. */
export function withFormat(shape: Shape, numberFormat: NumberFormat): Shape | undefined {
  if (shape.kind === 'array') {
    const items = withFormat(shape.items, numberFormat)
    return items && { ...shape, items }
  }
  if (shape.kind === 'map') {
    const values = withFormat(shape.values, numberFormat)
    return values && { ...shape, values }
  }
  // A virtual and a Mixed path are free-form.
  const isNumeric = ['number', 'long', 'decimal', 'any'].includes(shape.kind)
  return isNumeric && shape.typeName !== 'timestamp' ? { ...shape, numberFormat } : undefined
}

/** Puts the `formats` option on the shapes. */
export function applyFormats(
  collection: Collection,
  option: Record<string, NumberFormat> = {},
  place: string,
  report: Report,
): void {
  const numbers = pathsWhere(collection.shape, ({ shape }) => withFormat(shape, {}) !== undefined)
  for (const [path, format] of Object.entries(option)) {
    if (numbers.includes(path)) {
      markValuesAt(collection, path, (single) => withFormat(single, format) ?? single)
      if (format.currency && format.divideBy) fieldsAt(collection.shape, path).forEach(dropMinorUnit)
    } else report(`${place}.formats`, `"${path}" is not a plain number`, didYouMean(path, numbers))
  }
}

/** "Price cents" would ask for 1990 where 19.90 is typed. */
function dropMinorUnit(field: Field): void {
  const label = field.label.replace(/( in)? (cents|pence|pennies)$/i, '')
  if (label !== field.label && field.label === labelOf(field.name))
    field.inConsole = { label, ...field.inConsole }
}
