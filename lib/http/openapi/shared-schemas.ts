import type { JsonObject } from '../../protocol/json.ts'
import { COMPONENTS_PATH } from './components.ts'
import { anyObject, count, flag, listOf, objectOf, success, text, textOrNull } from './parts.ts'

/** No name made from a config has a dot, so these never clash with one. */
const NAMESPACE = 'fieldbook.'

const difference = objectOf({ path: text }, { from: {}, to: {}, secret: flag })

const schemas = {
  Failure: objectOf(
    { _success: { const: false }, _code: text, _error: text },
    {
      _issues: listOf({
        ...anyObject,
        description: 'One dotted path, and what is wrong there.',
        additionalProperties: text,
      }),
    },
  ),
  ListMeta: objectOf(
    { limit: count, next: textOrNull, previous: textOrNull },
    { total: count, page: count, pages: count },
  ),
  Difference: difference,
  Change: objectOf(
    {
      changeId: text,
      action: text,
      actor: objectOf({ id: text, name: text, kind: text }),
      at: { ...text, format: 'date-time' },
      changes: listOf(difference),
    },
    { operation: text, batchId: text },
  ),
  DryRun: success({}, { _item: anyObject, _changes: listOf(difference) }),
  Summary: objectOf({ created: count, updated: count, unchanged: count, failed: count }, { deleted: count }),
  JsonPatch: listOf(
    objectOf(
      { op: { enum: ['add', 'remove', 'replace', 'move', 'copy', 'test'] }, path: text },
      { from: text, value: {} },
    ),
  ),
}

export const sharedSchemas: JsonObject = Object.fromEntries(
  Object.entries(schemas).map(([name, schema]) => [NAMESPACE + name, schema]),
)

export function shared(name: keyof typeof schemas): JsonObject {
  return { $ref: COMPONENTS_PATH + NAMESPACE + name }
}
