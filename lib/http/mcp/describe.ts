import { z } from 'zod'
import type { Call } from '../../engine/call.ts'
import { manifestOf } from '../../engine/manifest.ts'
import { listSavedFilters } from '../../engine/saved-filters/manage.ts'
import { Refusal } from '../../errors.ts'
import type { CollectionManifest } from '../../protocol/manifest.ts'
import type { ObjectShape } from '../../protocol/shape.ts'
import { fitting } from './abridge.ts'
import { brief, fieldLines } from './field-lines.ts'
import { offsetInput, readsOnly, tool } from './tool.ts'

/** More collections than this are only named. */
const MOST_SUMMARIES = 30

export const describeTool = tool({
  name: 'describe',
  title: 'Describe collections',
  description:
    'Start here. Without `collection`, lists the collections that you may use. With it, gives that one’s fields, its operations and filters with their parameters, and the tools that you may use on it. In a field’s path, `[]` marks the items of a list: leave it out in a filter, and put a position in its place in an edit, as in `lines.0.quantity`.',
  inputSchema: z.strictObject({
    collection: z.string().optional().describe('The name of one collection.'),
    offset: offsetInput,
  }),
  annotations: readsOnly,
  run(call, { collection: name, offset }) {
    const { title, caller, readOnly, collections } = manifestOf(call)
    if (name !== undefined) {
      const found = collections.find((one) => one.name === name)
      if (found) return details(call, found, offset)
      throw new Refusal('not_found', `You may use no collection named "${name.slice(0, 200)}".`)
    }
    const entries = collections.map((one) => (collections.length > MOST_SUMMARIES ? one.name : summary(one)))
    const { page, nextOffset } = fitting(entries, offset)
    const you = { name: caller.name, roles: caller.roles }
    return { title, you, readOnly: readOnly || undefined, collections: page, nextOffset }
  },
})

function summary({ name, pluralTitle, description, can, policy, operations }: CollectionManifest): object {
  const allowed = {
    search: can.read && policy.list,
    read: can.read && policy.read,
    create: can.create,
    edit: can.patch,
    delete: can.delete,
    run_operation: operations.length > 0,
  }
  const youMay = Object.entries(allowed).flatMap(([tool, isAllowed]) => (isAllowed ? [tool] : []))
  return { name, title: pluralTitle, description: brief(description), youMay }
}

function parameterLines(shape: ObjectShape): string[] | undefined {
  return shape.fields.length > 0 ? fieldLines(shape) : undefined
}

async function details(call: Call, one: CollectionManifest, offset?: number): Promise<object> {
  const saved = one.can.read ? await listSavedFilters(call, one.name) : []
  const sections = {
    fields: fieldLines(one.shape),
    createTakes: one.can.create && one.constructorParameters ? fieldLines(one.constructorParameters) : [],
    operations: one.operations.map(({ name, title, description, parameters, when, danger, preview }) => ({
      name,
      description: brief(description) ?? title,
      parameters: parameterLines(parameters),
      appliesWhere: when,
      destructive: danger,
      dryRunShowsChanges: preview,
    })),
    filters: [
      ...one.filters.map(({ name, title, description, parameters }) => ({
        name,
        description: brief(description) ?? title,
        parameters: parameterLines(parameters),
      })),
      // Several people's filters may share a name, so a saved one goes by its id.
      ...saved
        .filter(({ problem }) => !problem)
        .map(({ _id, name, where, parameterShape }) => ({
          name: _id,
          description: name,
          where,
          parameters: parameterLines(parameterShape),
        })),
    ],
  }
  const entries = Object.entries(sections).flatMap(([section, all]) =>
    all.map((entry) => ({ section, entry })),
  )
  const { page, nextOffset } = fitting(entries, offset)
  const paged: Record<string, unknown[]> = {}
  for (const { section, entry } of page) (paged[section] ??= []).push(entry)
  return { ...summary(one), ...paged, nextOffset }
}
