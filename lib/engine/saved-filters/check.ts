import { z } from 'zod'
import { viewOfGrants, type View } from '../../access/view.ts'
import { blockField, checkBlock, parametersOf } from '../../collections/field-block.ts'
import { isPlainObject } from '../../fields/objects.ts'
import { invalid, Refusal } from '../../errors.ts'
import type { JsonObject } from '../../protocol/json.ts'
import type { SavedFilterInput } from '../../protocol/saved-filter.ts'
import type { ObjectShape, Shape } from '../../protocol/shape.ts'
import { wordsOf } from '../../query/search.ts'
import { parseSort } from '../../query/sort.ts'
import { parseWhere } from '../../query/where.ts'
import type { Call } from '../call.ts'
import { collectionNamed } from '../collections.ts'
import { permit } from '../permit.ts'
import { audienceIssues, ownedInput } from '../owned/manage.ts'
import type { Collection } from '../../collections/collection.ts'
import { reach } from '../../query/reach.ts'
import { scopesOf } from '../read/steps.ts'
import { follow, further, newTrail } from '../read/joins/follow.ts'

const MOST_PARAMETERS = 200

const savedFilterInput = z.strictObject({
  collection: z.string(),
  name: ownedInput.name,
  where: z.custom<JsonObject>(isPlainObject, 'must be an object').default({}),
  q: z.string().max(500).optional(),
  search: z.string().optional(),
  sort: z.string().optional(),
  columns: z.array(z.string()).max(500).optional(),
  parameters: z
    .record(z.string().max(100), blockField)
    .refine((block) => Object.keys(block).length <= MOST_PARAMETERS, `may have at most ${MOST_PARAMETERS}`)
    .optional(),
  sharedWith: ownedInput.sharedWith,
  pinned: z.boolean().optional(),
})

/** A filter as it may be stored. Throws a refusal that names each fault. */
export function checkedInput(call: Call, sent: unknown): SavedFilterInput {
  const { data: input, error } = savedFilterInput.safeParse(sent)
  if (!input) throw invalid(error.issues.map(({ path, message }) => ({ path: path.join('.'), message })))
  const { types } = call.runtime
  const issues = audienceIssues(call, input.sharedWith)
  if (collectionNamed(call, input.collection).filters.has(input.name)) {
    issues.push({ path: 'name', message: 'is the name of a filter in the config' })
  }
  const typed = Object.entries(input.parameters ?? {}).filter(([, parameter]) => parameter.type)
  checkBlock(types, Object.fromEntries(typed), 'parameters', (path, message) =>
    issues.push({ path, message }),
  )
  if (issues.length > 0) throw invalid(issues)
  parameterShapeOf(call, input, input.columns)
  return input
}

/** Notes the shape that each parameter is compared with, in every collection that the filter reaches. */
export function checkWhere(
  call: Call,
  collection: Collection,
  where: unknown,
  compared = new Map<string, Shape>(),
  trail = newTrail(),
): View {
  const view = viewOfGrants(collection, permit(call, collection, 'list'))
  parseWhere(where, {
    view,
    limits: call.runtime.limits,
    onParameter: (name, shape) => compared.set(name, shape),
    join(asked) {
      checkWhere(call, follow(call, collection, view, asked).target, asked.where, compared, further(trail))
      return {}
    },
  })
  return view
}

/** What to ask for before a run. Throws what running the filter would, so it also checks the filter. */
export function parameterShapeOf(call: Call, filter: SavedFilterInput, columns: string[] = []): ObjectShape {
  const { types } = call.runtime
  const collection = collectionNamed(call, filter.collection)
  const compared = new Map<string, Shape>()
  const view = checkWhere(call, collection, filter.where, compared)
  wordsOf(filter.search)
  parseSort(filter.sort, view)
  for (const column of columns) reach(view, column, scopesOf(call), true)
  const block = filter.parameters ?? {}
  const undeclared = [...compared.keys()].find((name) => !Object.hasOwn(block, name))
  if (undeclared !== undefined)
    throw new Refusal('bad_query', `The parameter "${undeclared}" is not among the filter's parameters.`)
  const fields = parametersOf(types, block).shape.fields.map((field) => {
    const shape = block[field.name]?.type ? field.shape : (compared.get(field.name) ?? field.shape)
    // A condition cannot be left out, because the filter would then return more.
    return {
      ...field,
      shape: { ...shape, nullable: false },
      required: compared.has(field.name) || field.required,
    }
  })
  return { kind: 'object', fields }
}
