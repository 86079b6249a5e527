import type { NumberFormat, Shape } from '../../protocol/shape.ts'
import type { Collection, Report } from '../collection.ts'
import { didYouMean } from '../definitions.ts'
import { everyField } from '../secrets/guesses.ts'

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
  { shape, ctor }: Collection,
  option: Record<string, NumberFormat> = {},
  place: string,
  report: Report,
): void {
  const fields = [...everyField(shape)]
  // The form of a new document shows the constructor's parameter in the field's place.
  const parameters = ctor ? [...everyField(ctor.parameters.shape)] : []
  const numbers = new Set(fields.filter(({ field }) => withFormat(field.shape, {})).map(({ path }) => path))
  for (const [named, format] of Object.entries(option)) {
    if (numbers.has(named)) {
      for (const { field, path } of [...fields, ...parameters])
        if (path === named) field.shape = withFormat(field.shape, format) ?? field.shape
    } else report(`${place}.formats`, `"${named}" is not a plain number`, didYouMean(named, [...numbers]))
  }
}
