import { fieldPaths, itemShapes, resolvePath } from '../../fields/paths.ts'
import type { Markup, Shape, TextShape } from '../../protocol/shape.ts'
import type { Collection, Report } from '../collection.ts'
import { didYouMean } from '../definitions.ts'

/** Each branch of a union has its own shape for a path. */
function textsAt(root: Shape, path: string): TextShape[] {
  const found = resolvePath(root, path, false)
  if (typeof found === 'string' || found.field?.readOnly === 'system') return []
  return itemShapes(found.shapes).filter((shape) => shape.kind === 'text')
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
    for (const text of [...texts, ...parameters]) text.richText = markup
    if (texts.length > 0) continue
    const known = fieldPaths(shape).flatMap((field) => (textsAt(shape, field.path)[0] ? field.path : []))
    report(`${place}.richText`, `"${path}" is not a text field`, didYouMean(path, known))
  }
}
