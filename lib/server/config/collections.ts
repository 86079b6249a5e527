import { Mongoose } from 'mongoose'
import type { AnyModel, Collection, Report } from '../../collections/collection.ts'
import { checkPresentation, checkSchema, didYouMean } from '../../collections/definitions.ts'
import { compileDocType } from '../../collections/doc-types/compile.ts'
import { docTypeDefinition } from '../../collections/doc-types/definition.ts'
import { compileResource } from '../../collections/domain/compile.ts'
import { resourceDefinition } from '../../collections/domain/definition.ts'
import { compileModel } from '../../collections/models/compile.ts'
import {
  isModel,
  isModelHolder,
  modelOptions,
  type ModelOptions,
} from '../../collections/models/definition.ts'
import { settleSecrets } from '../../collections/models/describe/secrets.ts'
import { isSchema, pathsOf } from '../../collections/models/internals/schemas.ts'
import type { LiveSchema } from '../../collections/models/internals/types.ts'
import { applyFormats } from '../../collections/options/formats.ts'
import { applyRichText } from '../../collections/options/rich-text.ts'
import { applyFiles } from '../../collections/options/files.ts'
import { applyReadOnly } from '../../collections/options/read-only.ts'
import { applyTypeInputs } from '../../collections/options/type-inputs.ts'
import { applyReferenceRules } from '../../collections/reference-rules.ts'
import { notesOf } from '../../fields/notes.ts'
import { own } from '../../fields/objects.ts'
import { messageOf } from '../../errors.ts'
import { innerShapes } from '../../protocol/recursion.ts'
import type { Shape } from '../../protocol/shape.ts'
import type { TypeSystem } from '../../types/index.ts'
import { applyArrangement } from './arrangement.ts'
import { checkColumns } from './columns.ts'
import type { ValidConfig } from './schema.ts'

interface Compiled {
  collections: Collection[]
  /** The keys of those that could not be compiled. */
  broken: string[]
}

export function compileCollections(config: ValidConfig, types: TypeSystem, report: Report): Compiled {
  const { docTypes = [], domain = {}, models = [] } = config
  const places = new Map<Collection, string>()
  const broken: string[] = []
  const definitions = new Map<Collection, unknown>()
  const add = (key: unknown, definition: unknown, place: string, compile: () => Collection | false): void => {
    try {
      const collection = compile()
      if (collection) {
        definitions.set(collection, definition)
        return void places.set(collection, place)
      }
    } catch (error) {
      report(place, `cannot be read: ${messageOf(error)}`, 'Check its definition.')
    }
    broken.push(String(key))
  }

  const context = {
    types,
    shared: config,
    docTypeNames: docTypes.map((docType) => String(own(docType, 'name'))),
  }
  for (const [index, docType] of docTypes.entries()) {
    const place = `docTypes[${index}]`
    add(
      own(docType, 'name'),
      docType,
      place,
      () =>
        checkSchema(docTypeDefinition, docType, place, report) &&
        compileDocType(docType, context, place, report),
    )
  }
  let mongoose: Mongoose | undefined
  for (const [name, resource] of Object.entries(domain)) {
    const place = `domain.${name}`
    add(
      name,
      resource,
      place,
      () =>
        checkSchema(resourceDefinition, resource, place, report) &&
        compileResource(name, resource, { mongoose: (mongoose ??= new Mongoose()), types }, place, report),
    )
  }
  const optionsOf = new Map<Collection, ModelOptions>()
  const listed = listModels(models)
  for (const { options, place } of listed) {
    const model = own(options, 'model') as Partial<AnyModel> | undefined
    // A discriminator is already a part of its base model's collection.
    if (
      model?.baseModelName &&
      listed.some((other) => (own(other.options, 'model') as AnyModel)?.modelName === model.baseModelName)
    )
      continue
    add(model?.modelName, options, place, () => {
      if (isSchema(options)) return reportSchema(options, place, report)
      if (!checkSchema(modelOptions, options, place, report)) return false
      const collection = compileModel(options, types, place, report)
      optionsOf.set(collection, options)
      return collection
    })
  }
  settleSecrets(optionsOf)

  const collections = [...places.keys()]
  const [names, keys] = [new Map<string, string>(), new Map<string, string>()]
  for (const [collection, place] of places) {
    checkName(collection, place, names, keys, report)
    checkPresentation(collection, place, report)
  }
  const nameOf = namesByKey(collections)
  for (const [collection, place] of places)
    linkReferences(collection, nameOf, (key) => {
      if (collection.source === 'docType' || broken.includes(key)) return
      if (collection.source !== 'model')
        return report(
          place,
          `refers to "${key}", which is not a collection`,
          didYouMean(key, [...keys.keys()]),
        )
      const cause = `It refers to "${key}", which is not listed, so those ids have no label and no link.`
      collection.notices.push({ kind: 'limit', cause, remedy: 'List that model under models.' })
    })
  for (const [collection, place] of places) {
    const options = definitions.get(collection) as ModelOptions
    collection.links = options.links
    applyReadOnly(collection, options.readOnly, place, report)
    applyReferenceRules(collection, options.references, place, report)
    applyTypeInputs(collection, types, place, report)
    applyFormats(collection, options.formats, place, report)
    applyRichText(collection, options.richText, place, report)
    applyFiles(collection, options.files, config.stores, place, report)
    applyArrangement(collection, definitions.get(collection) as ModelOptions, place, report)
    checkColumns(collection, collections, `${place}.columns`, report)
  }
  return { collections, broken }
}

/** Mongoose or a connection stands for each of its models that has no entry of its own. */
function listModels(entries: unknown[]): { options: unknown; place: string }[] {
  const taken = new Set(entries.map((entry) => (isModel(entry) ? entry : own(entry, 'model'))))
  return entries.flatMap((entry, index) => {
    const place = `models[${index}]`
    if (!isModelHolder(entry)) return { options: isModel(entry) ? { model: entry } : entry, place }
    const rest = Object.entries(entry.models).filter(([, model]) => !taken.has(model))
    for (const [, model] of rest) taken.add(model)
    return rest.map(([name, model]) => ({ options: { model }, place: `${place}.${name}` }))
  })
}

function reportSchema(schema: LiveSchema, place: string, report: Report): false {
  const paths = pathsOf(schema).map(([path]) => path)
  const listed = [...paths.slice(0, 3), ...(paths.length > 3 ? ['…'] : [])].join(', ')
  report(
    place,
    `is a schema (of ${listed}), and not a model`,
    "List mongoose.model('Name', schema) in its place.",
  )
  return false
}

function checkName(
  { name, key }: Collection,
  place: string,
  names: Map<string, string>,
  keys: Map<string, string>,
  report: Report,
): void {
  if (/^(_$|fieldbook_|system\.)|[$/\0]|^$/.test(name))
    report(place, `"${name}" cannot be the name of a collection`, 'Rename it.')
  const earlier = names.get(name) ?? keys.get(key)
  if (earlier)
    report(place, `has the same name as ${earlier}`, 'Rename one. For discriminators, list their base model.')
  names.set(name, place)
  keys.set(key, place)
}

function namesByKey(collections: Collection[]): Map<string, string> {
  const variants = collections.flatMap(({ name, model }) =>
    Object.keys(model?.discriminators ?? {}).map((key) => [key, name] as const),
  )
  return new Map([...variants, ...collections.map(({ key, name }) => [key, name] as const)])
}

/** Sources name a reference's target by its key. From here on it is named as in URLs. */
function linkReferences(
  collection: Collection,
  nameOf: Map<string, string>,
  onUnknown: (key: string) => void,
): void {
  const link = (shape: Shape): void => {
    if (shape.kind !== 'reference') return innerShapes(shape).forEach(link)
    // A reference whose target each document chooses names every model there is.
    if (!notesOf(shape).targetOf) for (const key of shape.to) if (!nameOf.has(key)) onUnknown(key)
    shape.to = [...new Set(shape.to.flatMap((key) => nameOf.get(key) ?? []))]
  }
  const { shape, ctor, operations, filters } = collection
  link(shape)
  for (const action of [ctor, ...operations.values(), ...filters.values()])
    if (action) link(action.parameters.shape)
}
