import type { Field, Shape } from '@/lib/protocol/shape'

export interface LeafPath {
  /** Dotted. */
  path: string
  label: string
  shape: Shape
  field: Field
  /** The path passes through a list, so a document may have many values there. */
  inArray: boolean
  /** The path of the last such list. */
  list?: string
  readOnly: boolean
}

/** Every declared field that a dotted path can name, outer ones first. Secrets are left out. */
export function leafPaths(shape: Shape, outer?: LeafPath): LeafPath[] {
  if ('branches' in shape) {
    const all = shape.branches.flatMap((branch) => leafPaths(branch.shape, outer))
    const distinct = all.filter(({ path }, index) => all.findIndex((other) => other.path === path) === index)
    const tagPath = [outer?.path, shape.discriminator].filter(Boolean).join('.')
    const items = shape.branches.flatMap(({ tag, label }) =>
      tag === undefined ? [] : { value: tag, text: label },
    )
    return distinct.map((leaf) =>
      leaf.path === tagPath ? { ...leaf, shape: { kind: 'enum', items } } : leaf,
    )
  }
  if ('items' in shape && !Array.isArray(shape.items)) {
    return leafPaths(shape.items, outer && { ...outer, inArray: true, list: outer.path })
  }
  if (!('fields' in shape)) return []
  return shape.fields
    .filter((field) => !field.secret && !field.name.includes('.'))
    .flatMap((field) => {
      const leaf: LeafPath = {
        path: outer ? `${outer.path}.${field.name}` : field.name,
        label: outer ? `${outer.label} › ${field.label}` : field.label,
        shape: field.shape,
        field,
        inArray: outer?.inArray ?? false,
        list: outer?.list,
        readOnly: Boolean(outer?.readOnly || field.readOnly),
      }
      return [leaf, ...leafPaths(field.shape, leaf)]
    })
}
