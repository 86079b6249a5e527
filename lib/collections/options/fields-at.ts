import { singleShape, type Field, type Shape } from '../../protocol/shape.ts'

/** The declared fields that a dotted path names: one for each branch of a union that has it. */
export function fieldsAt(shape: Shape, path: string): Field[] {
  const single = singleShape(shape)
  if ('branches' in single) return single.branches.flatMap((branch) => fieldsAt(branch.shape, path))
  const [name, ...rest] = path.split('.')
  const named = 'fields' in single ? single.fields.filter((field) => field.name === name) : []
  return rest.length === 0 ? named : named.flatMap((field) => fieldsAt(field.shape, rest.join('.')))
}
