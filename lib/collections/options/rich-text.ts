import { fieldPaths } from '../../fields/paths.ts'
import { singleShape, type Field, type Markup, type Shape } from '../../protocol/shape.ts'
import type { Collection, Report } from '../collection.ts'
import { didYouMean } from '../definitions.ts'
import { fieldsAt } from './fields-at.ts'

function textsAt(root: Shape, path: string): Field[] {
  return fieldsAt(root, path).filter(
    ({ shape, readOnly }) => singleShape(shape).kind === 'text' && readOnly !== 'system',
  )
}

/** A copy, since shapes may be shared. */
function withMarkup(shape: Shape, richText: Markup): Shape {
  if (shape.kind === 'array') return { ...shape, items: withMarkup(shape.items, richText) }
  return shape.kind === 'text' ? { ...shape, richText } : shape
}

/** Puts the `richText` option on the shapes, and reports paths that hold no text. */
export function applyRichText(
  { shape, ctor }: Collection,
  option: Record<string, Markup> = {},
  place: string,
  report: Report,
): void {
  for (const [path, markup] of Object.entries(option)) {
    const texts = textsAt(shape, path)
    // The form of a new document shows the constructor's parameter in the field's place.
    const parameters = ctor ? textsAt(ctor.parameters.shape, path) : []
    for (const field of [...texts, ...parameters]) field.shape = withMarkup(field.shape, markup)
    if (texts.length > 0) continue
    const known = fieldPaths(shape).flatMap((field) => (textsAt(shape, field.path)[0] ? field.path : []))
    report(`${place}.richText`, `"${path}" is not a text field`, didYouMean(path, known))
  }
}
