import { sameValue } from '../../fields/bson/stored.ts'
import { labelOf } from '../../fields/members.ts'
import type { ObjectShape } from '../../protocol/shape.ts'
import type { TypeSystem } from '../../types/index.ts'
import type { Behaviour, Operation, Report } from '../collection.ts'
import { decodeTrusted, encodeWithSecrets } from '../doc-types/user-document.ts'
import { checkBlock, parametersOf } from '../field-block.ts'
import { runContext, workflowOf } from '../options/operations.ts'
import { asReturned } from '../returned.ts'
import { runUserCode } from '../user-code.ts'
import type { Resource } from './definition.ts'

/** `run` gets the document as plain JSON, and what it changes there is saved as an edit is. */
export function resourceOperations(
  { operations = {} }: Resource,
  { shape, save }: { shape: ObjectShape; save: Behaviour['save'] },
  types: TypeSystem,
  place: string,
  report: Report,
): Operation[] {
  return Object.entries(operations).map(([name, options]) => {
    const { title = labelOf(name), description, parameters = {}, run } = options
    checkBlock(types, parameters, `${place}.${name}.parameters`, report)
    return {
      name,
      title,
      description,
      parameters: parametersOf(types, parameters),
      repeatable: false,
      ...workflowOf(options),
      async run(write, input) {
        const document = encodeWithSecrets(write.stored, shape)
        const returned = await runUserCode(() => run(runContext(document, input, write)))
        const intended = decodeTrusted(document, shape, write.stored)
        if (!sameValue(intended, write.stored)) await save({ ...write, style: 'patch', intended, issues: [] })
        return asReturned(returned, document)
      },
    }
  })
}
