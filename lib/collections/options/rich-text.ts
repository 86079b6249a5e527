import { singleShape, type Field, type Markup } from '../../protocol/shape.ts'
import type { Collection, Report } from '../collection.ts'
import { didYouMean } from '../definitions.ts'
import { markValuesAt, pathsWhere } from './fields-at.ts'

const isText = ({ shape, readOnly }: Field): boolean =>
  singleShape(shape).kind === 'text' && readOnly !== 'system'

/** Puts the `richText` option on the shapes, and reports paths that hold no text. */
export function applyRichText(
  collection: Collection,
  option: Record<string, Markup> = {},
  place: string,
  report: Report,
): void {
  const texts = pathsWhere(collection.shape, isText)
  for (const [path, richText] of Object.entries(option))
    if (texts.includes(path))
      markValuesAt(collection, path, (single) => (single.kind === 'text' ? { ...single, richText } : single))
    else report(`${place}.richText`, `"${path}" is not a text field`, didYouMean(path, texts))
}
