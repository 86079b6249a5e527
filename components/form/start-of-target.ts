import type { MissingTarget } from '@/components/fields/inputs/form-scope'
import { memberOf, objectOf } from '@/components/fields/json'
import { blankOf } from '@/components/fields/kinds'
import { leafPaths } from '@/components/fields/leaf-paths'
import type { JsonObject } from '@/lib/protocol/json'
import { isSetByServer, type DocumentShape } from '@/lib/protocol/shape'

/**
 * What a document that a picker creates starts with: the plain values that the reference's `where` asks for, and
 * the typed text as its label. Where the label is calculated, the text goes to the first text that is required.
 */
export function startOfTarget(shape: DocumentShape, { collection, text, where }: MissingTarget): JsonObject {
  const fields = leafPaths(shape).flatMap(({ path, field }) =>
    path === field.name && !isSetByServer(field) ? field : [],
  )
  const texts = fields.filter((field) => field.shape.kind === 'text')
  const label =
    texts.find(({ name }) => name === collection.labelField) ?? texts.find(({ required }) => required)
  const asked = fields.map(({ name, shape: { kind } }) => {
    const value = memberOf(where, name)
    return [name, typeof value === 'object' || kind === 'array' ? undefined : value] as const
  })
  return {
    ...(blankOf(shape) as JsonObject),
    ...objectOf(asked),
    ...(label && text && { [label.name]: text }),
  }
}
