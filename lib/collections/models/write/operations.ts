import { labelOf } from '../../../fields/members.ts'
import { Refusal } from '../../../errors.ts'
import type { StoredDocument } from '../../../fields/bson/stored.ts'
import type { TypeSystem } from '../../../types/index.ts'
import type { Operation, Report, Returned, Save } from '../../collection.ts'
import { didYouMean } from '../../definitions.ts'
import { checkBlock, parametersOf } from '../../field-block.ts'
import { runContext, workflowOf } from '../../options/operations.ts'
import { asReturned } from '../../returned.ts'
import type { ModelOptions } from '../definition.ts'
import { wrapMethod } from '../internals/interceptions.ts'
import type { LiveDocument } from '../internals/types.ts'
import { unnamedBy } from '../read/methods.ts'
import { Draft, type DescribedModel } from './draft.ts'
import { commitUpdateQuery } from './update-query.ts'
import { asRefusal } from '../validation.ts'

export function methodOperations(
  described: DescribedModel,
  operations: NonNullable<ModelOptions['operations']>,
  types: TypeSystem,
  place: string,
  report: Report,
): Operation[] {
  const { model } = described
  const variants = [model, ...Object.values(model.discriminators ?? {})]
  const methods = variants.flatMap((variant) => Object.keys(variant.schema.methods))
  return Object.entries(operations).map(([name, options]) => {
    const { method = name, title = labelOf(name), description, parameters = {}, run } = options
    if (run && options.method) report(`${place}.${name}`, 'has both a method and run', 'Remove one.')
    if (!run && !methods.includes(method))
      report(`${place}.${name}`, `"${method}" is not a method of the model`, didYouMean(method, methods))
    checkBlock(types, parameters, `${place}.${name}.parameters`, report)
    const deselected = unnamedBy(model, run ?? method, described.deselected)
    return {
      name,
      title,
      description,
      parameters: parametersOf(types, parameters),
      repeatable: false,
      ...workflowOf(options),
      async run(write, input) {
        const values = Object.keys(parameters).map((key) => input[key])
        const save: Save = { ...write, style: 'patch', intended: write.stored, issues: [] }
        const code = (document: LiveDocument): unknown =>
          run ? run(runContext(document, input, write)) : callMethod(document, method, values)
        return operate({ ...described, deselected }, save, code).catch(asRefusal)
      },
    }
  })
}

function callMethod(document: LiveDocument, method: string, values: unknown[]): unknown {
  const implementation: unknown = Reflect.get(document, method)
  if (typeof implementation !== 'function')
    throw new Refusal('rejected', `This document has no method "${method}".`)
  return implementation.apply(document, values)
}

/** The code may save the document, update it, or only change it. Each ends in the engine's commit. */
async function operate(
  described: DescribedModel,
  write: Save,
  code: (document: LiveDocument) => unknown,
): Promise<Returned | undefined> {
  let latest = write.intended
  let asked: StoredDocument | undefined
  const commit = async (result: StoredDocument): Promise<void> => write.commit((latest = result), asked)
  const draft = new Draft(described, { ...write, commit })
  const { document } = draft

  let isSaved = false
  wrapMethod(document, 'save', (save) => async (options) => {
    asked = draft.result()
    await draft.validate()
    isSaved = true
    await (write.dryRun ? draft.commit(draft.result()) : save({ ...options, validateBeforeSave: false }))
    return document
  })
  wrapMethod(document, 'updateOne', (updateOne) => (...parameters) => {
    asked = undefined
    const update = { ...write, stored: latest, intended: latest, commit }
    return commitUpdateQuery(described, update, updateOne(...parameters))
  })
  let returned: unknown
  await draft.withSavesCommitted(async () => {
    returned = await code(document)
    if (document.isModified() && !(write.dryRun && isSaved)) await document.save()
  })
  return asReturned(returned, document)
}
