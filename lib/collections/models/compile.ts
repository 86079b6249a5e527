import type { CollationOptions } from 'mongodb'
import { labelOf } from '../../fields/members.ts'
import { own, type Members } from '../../fields/objects.ts'
import { resolveRecursion } from '../../protocol/recursion.ts'
import type { TypeSystem } from '../../types/index.ts'
import type { AnyModel, Behaviour, Collection, Report, SoftDelete } from '../collection.ts'
import { openPolicy, plainCollection } from '../plain.ts'
import type { Storage } from '../storage.ts'
import { wantsAuto } from './internals/connections.ts'
import type { ModelOptions } from './definition.ts'
import type { DescribedModel } from './write/draft.ts'
import { modelFilters } from './read/filters.ts'
import { hasDeleteHooks, hasInitHooks, mayRewriteOnSave, restampIfHookless } from './internals/hookless.ts'
import { readQueriesOf } from './internals/hooks.ts'
import { selfTest } from './internals/self-test.ts'
import { declaredIndexes } from './describe/indexes.ts'
import { discriminatorTagOf, schemaOf } from './internals/schemas.ts'
import { methodOperations } from './write/operations.ts'
import { presentModel } from './read/present.ts'
import { noticesOfLimits } from './describe/limits.ts'
import { noteVirtualInputs } from './describe/probe.ts'
import { markSecret, markSecrets } from './describe/secrets.ts'
import { removeModel, saveModel } from './write/save.ts'
import { hookedRead, refuseIfShown } from './read/scope.ts'
import { noticesOfSoftDelete, softDeleteOf } from './soft-delete.ts'
import { shapeOfModel } from './describe/shape.ts'
import { asRefusal, problemsOfStored } from './validation.ts'
import { opened, openedFor } from './opened.ts'

export function compileModel(
  options: ModelOptions,
  types: TypeSystem,
  place: string,
  report: Report,
): Collection {
  const model = options.model as AnyModel
  const described: DescribedModel = { model, hasInitHooks: hasInitHooks(model), ...shapeOfModel(model) }
  const shape = resolveRecursion(described.shape)
  const schemaOptions = schemaOf(model).options
  noteVirtualInputs(model, shape)
  const notices = markSecrets(options, shape, place, report)

  const operations = methodOperations(
    described,
    options.operations ?? {},
    types,
    `${place}.operations`,
    report,
  )
  const filters = modelFilters(model, options.filters ?? {}, types, `${place}.filters`, report)
  const softDelete = softDeleteOf(model, options.softDelete, `${place}.softDelete`, report)
  if (options.softDelete === undefined) notices.push(...noticesOfSoftDelete(model))
  const deleting = options.policy?.delete === false ? 'never' : softDelete ? 'softly' : 'really'
  notices.push(...noticesOfLimits(model, shape, deleting))
  const name = model.collection.collectionName
  const title = options.label ?? labelOf(model.modelName)
  const isPluralized = name.startsWith(model.modelName.toLowerCase().slice(0, -1))
  return plainCollection({
    name,
    key: model.modelName,
    title,
    pluralTitle: options.pluralLabel ?? (isPluralized ? spacedLike(name, model.modelName) : undefined),
    description: options.description,
    source: 'model',
    shape,
    labelField: options.labelField,
    columns: options.columns,
    indexes: declaredIndexes(model),
    autoIndex: wantsAuto(model, 'autoIndex') ? 'whenEmpty' : 'never',
    policy: { ...openPolicy, ...options.policy },
    operations: new Map(operations.map((operation) => [operation.name, operation])),
    filters: new Map(filters.map((filter) => [filter.name, filter])),
    storage: declaredStorage(schemaOptions),
    collation: schemaOptions.collation as CollationOptions | undefined,
    model,
    notices,
    softDelete,
    behaviour: behaviourOf(described, softDelete),
  })
}

/** Bars writes to the models of each Mongoose that fails its self-test, and gives the reasons. */
export async function selfTestModels(collections: Iterable<Collection>): Promise<string[]> {
  const reasons = new Set<string>()
  for (const collection of collections) {
    const { source, model } = collection
    const failure = source === 'model' && model && (await selfTest(model.base))
    if (failure) reasons.add((collection.whyUnwritable = failure.message))
  }
  return [...reasons]
}

function declaredStorage({ capped, timeseries, shardKey }: Members): Storage {
  const cap = capped
    ? { bytes: Number(own(capped, 'size') ?? capped), documents: Number(own(capped, 'max')) || undefined }
    : undefined
  const kind = timeseries ? 'timeseries' : cap ? 'capped' : 'plain'
  return { kind, exists: false, shardKey: Object.keys(shardKey ?? {}), cap }
}

function behaviourOf(described: DescribedModel, softDelete?: SoftDelete): Behaviour {
  const { model, shape } = described
  // Picks the documents of a discriminator that is listed without its base model.
  const variant = discriminatorTagOf(schemaOf(model))
  const queries = readQueriesOf(model)
  const scope: Behaviour['scope'] = async (reads) => {
    const hooked = await Promise.all(queries[reads].map((name) => hookedRead(model, shape, name)))
    for (const { deselected } of hooked) refuseIfShown(shape, deselected)
    const conditions = [...hooked.map(({ where }) => where), variant, softDelete?.living].filter(
      (condition) => condition && Object.keys(condition).length > 0,
    )
    return conditions.length > 1 ? { $and: conditions } : conditions[0]
  }
  return {
    save: (write) => saveModel(described, write).catch(asRefusal),
    remove: (removal) => removeModel(described, removal).catch(asRefusal),
    hasDeleteHooks: () => (softDelete ? !restampIfHookless(model) : hasDeleteHooks(model)),
    mayRewriteOnSave: (names) => mayRewriteOnSave(model, names),
    restampIfHookless: () => restampIfHookless(model),
    problems: (stored) => problemsOfStored(model, shape, stored),
    present: (stored, visible) => presentModel(model, stored, visible, openedFor(described, stored, visible)),
    ...(described.hasInitHooks && { open: (stored) => opened(described, stored) }),
    ...((queries.one.length > 0 || variant || softDelete) && { scope }),
    ...(wantsAuto(model, 'autoCreate') && { createCollection: () => model.createCollection() }),
    async prepare() {
      // There is no caller yet, and a hook may insist on one. Each read then checks what it hides.
      for (const name of new Set([...queries.many, ...queries.one])) {
        const read = await hookedRead(model, shape, name).catch(() => undefined)
        markSecret(shape, read?.deselected ?? [])
      }
    },
  }
}

/** `blogposts` with the word breaks of `BlogPost`. */
function spacedLike(name: string, modelName: string): string {
  const stem = modelName.slice(0, -1)
  return labelOf(stem + name.slice(stem.length))
}
