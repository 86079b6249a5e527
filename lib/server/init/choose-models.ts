import type { AnyModel, Collection } from '../../collections/collection.ts'
import { quote } from '../../collections/inferred/config-source.ts'
import { pathsOf, schemaOf, traitsOf, virtualsOf } from '../../collections/models/internals/schemas.ts'
import type { LiveSchema, PathType } from '../../collections/models/internals/types.ts'
import { guessSoftDelete } from '../../collections/models/soft-delete.ts'
import { describeNotices } from '../../collections/notices.ts'
import { compileConfig, ConfigError } from '../config/compile.ts'
import { MONGOOSE, type Code, type Findings } from './findings.ts'
import type { Loaded } from './load-models.ts'
import type { Project } from './project.ts'

const CHANGES_DOCUMENT =
  /\bthis\.(save|set|updateOne)\(|\bthis(\.\w+)+(\s*([-+]?=(?!=)|\+\+|--)|\.(push|pull|addToSet)\()/

/** Decides which of the loaded models the config lists, and describes them. */
export function chooseModels(project: Project, loaded: Loaded): Omit<Findings, 'pluginFiles'> {
  const all = [...loaded.models.keys()]
  const leftOut: Findings['leftOut'] = []
  let kept = all.filter(({ baseModelName }) => !baseModelName)
  const leaveOut = (causeOf: (model: AnyModel, place: number) => string | undefined | false): void => {
    kept = kept.filter((model, place) => {
      const cause = causeOf(model, place)
      if (cause) leftOut.push({ name: model.modelName, cause })
      return !cause
    })
  }

  const parts = new Map(all.map((model) => [model, partsOf(schemaOf(model))]))
  const referred = new Set([...parts.values()].flatMap(({ refs }) => [...refs]))
  leaveOut((model) => {
    const signature = signatureOf(schemaOf(model))
    const holder = all.find((other) => other !== model && parts.get(other)?.embedded.has(signature))
    const standsAlone = referred.has(model.modelName) || schemaOf(model).options.collection
    return (
      holder &&
      !standsAlone &&
      !isQueried(project, model) &&
      `it is only ever embedded, in ${holder.modelName}`
    )
  })
  leaveOut((model) => !codeOf(model, loaded) && 'neither it nor its connection is exported')

  const databaseOf = ({ db }: AnyModel): string => JSON.stringify(loaded.opened.get(db))
  const connected = kept.filter(({ db }) => loaded.opened.has(db))
  const sharers = (model: AnyModel): number =>
    connected.filter((one) => databaseOf(one) === databaseOf(model)).length
  const [main] = connected.toSorted((a, b) => sharers(b) - sharers(a))
  if (main)
    leaveOut(
      (model) =>
        connected.includes(model) &&
        databaseOf(model) !== databaseOf(main) &&
        `it connects to another database than ${main.modelName}, and needs a config of its own`,
    )

  let collections: Collection[] | undefined
  while (!collections) {
    try {
      const models = kept.map((model) => ({ model, softDelete: guessSoftDelete(model) }))
      collections = [...compileConfig({ models }).collections.values()]
    } catch (error) {
      const [count, names] = [kept.length, kept.map(({ modelName }) => modelName)]
      const problems = error instanceof ConfigError ? error.problems : []
      leaveOut((_, place) => {
        const problem = problems.find((one) => one.place.startsWith(`models[${place}]`))
        const message = problem?.message.replace(/models\[(\d+)\]/, (_all, other) => names[other] ?? '')
        return problem && `${message}. ${problem.hint.replace(/\.$/, '')}`
      })
      if (kept.length === count) throw error
    }
  }

  for (const { model, notices } of collections) {
    const path = model && guessSoftDelete(model)
    if (path)
      notices.push({
        kind: 'guess',
        cause: `"${path}" seems to mark deleted documents, so Delete sets it, and lists hide those that have it.`,
        remedy: 'To delete for real, change its `softDelete` in the config to `false`.',
      })
  }

  const onDefault = (Object.values(loaded.mongoose.models) as AnyModel[]).filter((one) => !one.baseModelName)
  const exporters = loaded.exports.filter(({ value }) => kept.includes(value as AnyModel))
  return {
    // A file is named even where an earlier one has imported it, unless it only passes models on.
    imports: [
      ...new Set([
        ...loaded.imports,
        ...kept.flatMap((model) => exporters.findLast(({ value }) => value === model)?.binding.from ?? []),
      ]),
    ],
    steps: loaded.steps,
    models: kept.map((model) => ({
      name: model.modelName,
      code: codeOf(model, loaded) ?? [],
      amendedIn: loaded.models.get(model)?.amendedIn,
      softDelete: guessSoftDelete(model),
      methods: Object.entries(schemaOf(model).methods).flatMap(([name, method]) =>
        /^[a-z]/.test(name) && name !== 'initializeTimestamps' && CHANGES_DOCUMENT.test(String(method))
          ? name
          : [],
      ),
    })),
    isAll: kept.length === onDefault.length && kept.every((model) => onDefault.includes(model)),
    leftOut,
    notices: describeNotices(collections),
    failures: loaded.failures,
    opened: main && loaded.opened.get(main.db),
  }
}

function codeOf(model: AnyModel, { mongoose, exports }: Loaded): Code | undefined {
  const bindingOf = (wanted: unknown): Code[number] | undefined =>
    exports.find(({ value }) => value === wanted)?.binding
  const exported = bindingOf(model)
  if (exported) return [exported]
  const holder = model.db === mongoose.connection ? MONGOOSE : bindingOf(model.db)
  const sibling = Object.values(model.db.models).map(bindingOf).find(Boolean)
  const fetch = `.model(${quote(model.modelName)})`
  return holder ? [holder, fetch] : sibling ? [sibling, `.db${fetch}`] : undefined
}

/** The models that a schema refers to, and the schemas that it embeds, at any depth. */
function partsOf(root: LiveSchema): { refs: Set<string>; embedded: Set<string> } {
  const variants = Object.values(root.discriminators ?? {})
  const schemas = new Set([root, ...variants])
  const [refs, embedded] = [new Set<string>(), new Set<string>()]
  const visit = (type: PathType): void => {
    const { items, discriminators } = traitsOf(type)
    if (typeof type.options.ref === 'string') refs.add(type.options.ref)
    for (const inner of [type.schema ?? [], Object.values(discriminators)].flat()) {
      schemas.add(inner)
      embedded.add(signatureOf(inner))
    }
    if (items) visit(items)
  }
  for (const schema of schemas) {
    for (const [, type] of pathsOf(schema)) visit(type)
    for (const { options } of virtualsOf(schema)) if (typeof options.ref === 'string') refs.add(options.ref)
  }
  return { refs, embedded }
}

/** Mongoose and Typegoose both copy a schema to embed it, so it is known by its paths. */
function signatureOf(schema: LiveSchema): string {
  const paths = pathsOf(schema).filter(([path]) => path !== '_id' && path !== '__v')
  return String(paths.map(([path, { instance }]) => `${path}:${instance}`).sort())
}

function isQueried({ sources }: Project, { modelName }: AnyModel): boolean {
  const name = modelName.replace(/\W/g, '\\$&')
  const verbs = 'find|create|insert|update|delete|count|aggregate|exists|distinct|paginate|bulk'
  const use = new RegExp(
    String.raw`\b${name}(Model|['"]\))?\s*\.(${verbs})|InjectModel\(\s*['"]?${name}\b|new ${name}(Model)?\([^;\n]*\.save\(`,
    'i',
  )
  return [...sources.values()].some((text) => use.test(text))
}
