import { sameValue, type StoredDocument } from '../../../fields/bson/stored.ts'
import { notesOf } from '../../../fields/notes.ts'
import { valueAt } from '../../../fields/objects.ts'
import { walk } from '../../../fields/walk.ts'
import type { Shape } from '../../../protocol/shape.ts'
import { everyField } from '../../secrets/guesses.ts'
import { invalidPathsOf } from '../internals/documents.ts'
import type { LiveDocument } from '../internals/types.ts'

const withListSetters = new WeakMap<Shape, boolean>()

/** Marks as invalid each changed list whose setter has kept none of its items, or has cut one in two. */
export function invalidateLostItems(
  document: LiveDocument,
  shape: Shape,
  shown: StoredDocument | undefined,
  intended: StoredDocument,
): void {
  if (!withListSetters.has(shape))
    withListSetters.set(
      shape,
      [...everyField(shape)].some(({ field }) => notesOf(field.shape).forSetter),
    )
  if (!withListSetters.get(shape)) return
  walk({ value: intended, shape, path: [] }, ({ value, shape: inner, path, field }) => {
    if (sameValue(value, valueAt(shown, path))) return false
    const { forSetter } = notesOf(inner)
    if (!forSetter || !Array.isArray(value)) return true
    const dotted = path.join('.')
    const held = document.get(dotted, null, { getters: false })
    // A secret that has only moved with its subdocument is not loaded.
    if ((field?.secret && held === undefined) || invalidPathsOf(document).includes(dotted)) return false
    const count = Array.isArray(held) ? held.length : 0
    if (count === 0 && value.some((item) => (typeof item === 'string' ? item.trim() !== '' : item !== null)))
      document.invalidate(
        dotted,
        "would be stored empty, because the model's setter keeps none of these items",
      )
    else if (count > value.length && forSetter(value) !== undefined)
      document.invalidate(
        dotted,
        "has an item that the model's setter would split. Enter its parts as separate items",
      )
    return false
  })
}
