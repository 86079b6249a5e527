import { isAddressable } from '../../fields/patches/edits.ts'
import { labelOf } from '../../fields/members.ts'
import { isPlainObject, objectFrom, own, type Members } from '../../fields/objects.ts'
import { Refusal } from '../../errors.ts'
import type { JsonObject } from '../../protocol/json.ts'
import type { TypeSystem } from '../../types/index.ts'
import type { Collection, DeclaredFilter, FilterResult, Operation, Report } from '../collection.ts'
import { didYouMean } from '../definitions.ts'
import { blockIssues, checkBlock, parametersOf, type Block } from '../field-block.ts'
import { workflowOf } from '../options/operations.ts'
import { openPolicy, plainCollection } from '../plain.ts'
import { userCodeError, runUserCode } from '../user-code.ts'
import { docTypeBehaviour } from './behaviour.ts'
import type { Callbacks, DocType } from './definition.ts'
import { runOperation, type CompiledDocType } from './save.ts'
import { shapeOfDocType, storedName, SYSTEM_NAMES } from './shape.ts'
import { fromUserDocument, returnedObject, encodeWithSecrets } from './user-document.ts'

export interface DocTypeContext {
  types: TypeSystem
  shared: Callbacks
  /** The names of all doc types. A reference to one of them holds a UUID. */
  docTypeNames: string[]
}

type Action = Pick<NonNullable<DocType['ctor']>, 'title' | 'description' | 'parameters'>

export function compileDocType(
  docType: DocType,
  context: DocTypeContext,
  place: string,
  report: Report,
): Collection {
  const { types, shared } = context
  const { name, pluralName, policy = {}, ctor } = docType
  const fields = withReferenceTypes(docType.fields, context)
  checkFields(docType, types, place, report)
  const shape = shapeOfDocType(types, docType)
  const checked: Block = { _id: { type: 'uuid' }, ...fields }
  const compiled: CompiledDocType = {
    docType,
    shape,
    shared,
    fieldIssues: (stored) =>
      blockIssues(
        types,
        checked,
        encodeWithSecrets(
          objectFrom(Object.keys(checked), (name) => own(stored, name)),
          shape,
        ),
      ),
  }
  const describe = (key: string, action: Action, at: string): Omit<DeclaredFilter, 'run'> => {
    const block = withReferenceTypes(lookedUp(docType, action, `${at}.parameters`, report), context)
    checkBlock(types, block, `${at}.parameters`, report)
    const { title = labelOf(key), description } = action
    return { name: key, title, description, parameters: parametersOf(types, block) }
  }

  const operations = Object.entries(docType.operations ?? {}).map(([key, operation]): Operation => ({
    ...describe(key, operation, `${place}.operations.${key}`),
    ...workflowOf(operation),
    repeatable: !operation.run,
    run: (write, input) => runOperation(compiled, key, write, input),
  }))
  for (const [key, { run, implementation }] of Object.entries(docType.operations ?? {})) {
    const at = `${place}.operations.${key}`
    if (run && implementation) report(at, 'has both an implementation and run', 'Remove one.')
    if (!run && !implementation) report(`${at}.implementation`, 'is missing', 'Add it, or run.')
  }
  const filters = Object.entries(docType.filters ?? {}).map(([key, filter]): DeclaredFilter => ({
    ...describe(key, filter, `${place}.filters.${key}`),
    run: async (input) => filterResult(await runUserCode(() => filter.implementation(input)), key),
  }))
  return plainCollection({
    name: pluralName,
    key: name,
    title: docType.title ?? labelOf(name),
    pluralTitle: docType.pluralTitle,
    description: docType.description,
    source: 'docType',
    shape,
    labelField: docType.labelField,
    columns: docType.columns,
    indexes: docType.indexes ?? [],
    policy: {
      ...openPolicy,
      fetchWhole: policy.canFetchWholeCollection ?? false,
      replace: policy.canReplaceDocuments ?? false,
      delete: policy.canDeleteDocuments ?? false,
    },
    nullRemoves: 'always',
    replacesWhole: true,
    ctor: ctor && {
      parameters: describe('ctor', ctor, `${place}.ctor`).parameters,
      async run(input) {
        const returned = await runUserCode(() => ctor.implementation(input))
        return fromUserDocument(returnedObject(returned, 'The constructor'), shape, {})
      },
    },
    operations: new Map(operations.map((operation) => [operation.name, operation])),
    filters: new Map(filters.map((filter) => [filter.name, filter])),
    behaviour: docTypeBehaviour(compiled),
  })
}

function withReferenceTypes(block: Block, { docTypeNames }: DocTypeContext): Block {
  return objectFrom(Object.keys(block), (name) => {
    const field = block[name]
    return field?.ref && !field.type && docTypeNames.includes(field.ref) ? { ...field, type: 'uuid' } : field
  }) as Block
}

function lookedUp(
  { fields, formats }: DocType,
  { parameters = {} }: Action,
  place: string,
  report: Report,
): Block {
  return objectFrom(Object.keys(parameters), (name) => {
    const parameter = parameters[name]
    if (!parameter?.lookup) return parameter
    if (!Object.hasOwn(fields, name)) {
      return report(
        `${place}.${name}`,
        'looks up a field that does not exist',
        didYouMean(name, Object.keys(fields)),
      )
    }
    const { type, ref, isArray, title, description, example } = fields[name] ?? {}
    return { type, ref, isArray, title, description, example, format: formats?.[name], ...parameter }
  }) as Block
}

function checkFields(docType: DocType, types: TypeSystem, place: string, report: Report): void {
  const { fields, calculatedFields = {} } = docType
  const typed = Object.entries(calculatedFields).filter(([, field]) => field.type)
  checkBlock(types, fields, `${place}.fields`, report)
  checkBlock(types, Object.fromEntries(typed), `${place}.calculatedFields`, report)
  for (const [group, block] of Object.entries({ fields, calculatedFields })) {
    for (const name of Object.keys(block)) {
      const at = `${place}.${group}.${name}`
      if (SYSTEM_NAMES.includes(name)) report(at, 'is the name of a system field', 'Rename it.')
      if (!isAddressable(name)) report(at, 'cannot be the name of a field', 'Leave out dots and a leading $.')
      if (block !== fields && Object.hasOwn(fields, name)) report(at, 'is also a stored field', 'Rename one.')
    }
  }
  const known = [...Object.keys(fields), 'id', 'docType']
  for (const [name, { inputFields }] of Object.entries(calculatedFields)) {
    for (const input of inputFields.filter((one) => !known.includes(one))) {
      report(
        `${place}.calculatedFields.${name}.inputFields`,
        `"${input}" is not a field`,
        didYouMean(input, known),
      )
    }
  }
}

function filterResult(returned: unknown, name: string): FilterResult {
  if (isPlainObject(returned)) return { where: underStoredId(returned) }
  if (typeof returned !== 'function') {
    throw new Refusal('rejected', `The filter "${name}" must return a MongoDB query or a predicate.`)
  }
  return {
    predicate(document: JsonObject) {
      try {
        return Boolean(returned(document))
      } catch (error) {
        throw userCodeError(error)
      }
    },
  }
}

function underStoredId(query: Members): Members {
  const entries = Object.entries(query).map(([key, value]) => [
    storedName(key),
    key.startsWith('$') && Array.isArray(value) ? value.map(underStoredId) : value,
  ])
  return Object.fromEntries(entries)
}
