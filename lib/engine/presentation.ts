import type { Collection } from '../collections/collection.ts'
import { isWithin } from '../errors.ts'
import { fieldPaths, resolvePath, type FieldPath } from '../fields/paths.ts'
import { valueKindOf } from '../fields/registry.ts'
import type { LayoutSection } from '../protocol/layout.ts'
import { takesOnlyPictures, type DocumentShape } from '../protocol/shape.ts'
import { pathsInWhen } from '../protocol/when.ts'
import type { FieldScope } from '../query/field-scope.ts'
import { canReach, type ScopeOf } from '../query/reach.ts'

const LABEL_NAMES = [
  /^(full|display)_?name$/i,
  /^(name|title)$/i,
  /^(label|subject|headline|user_?name)$/i,
  /name$/i,
  /^(e_?mail|number|code|slug|sku)/i,
]
const STARTING_COLUMNS = 7

const labelPaths = new WeakMap<DocumentShape, string[] | null>()

const isVisible = (shape: DocumentShape, path: string): boolean =>
  typeof resolvePath(shape, path, false) !== 'string'

function plainFields(shape: DocumentShape): FieldPath[] {
  return fieldPaths(shape).filter(
    ({ path, field }) => !path.includes('.') && !field.secret && field.readOnly !== 'system',
  )
}

/** The field that names a document to a person: the declared one, or the likeliest that this shape shows. */
export function labelPathOf({ labelField, title }: Collection, shape: DocumentShape): string[] | null {
  let path = labelPaths.get(shape)
  if (path === undefined) {
    const texts = plainFields(shape).filter(
      ({ field }) => (field.shape.kind === 'text' && !field.shape.file) || field.readOnly === 'calculated',
    )
    // With no name, an account is better known by its `account_id` than by its ObjectId.
    const ownKey = plainFields(shape).find(({ field }) => field.label === `${title} ID`)
    const named = LABEL_NAMES.map((name) =>
      texts.find(({ field }) => name.test(field.name) || name.test(field.alias ?? '')),
    )
    const uniqueText = texts.find(({ field }) => field.required && field.unique)
    const guess = named.find(Boolean) ?? ownKey ?? uniqueText
    const chosen = labelField && isVisible(shape, labelField) ? labelField : guess?.path
    labelPaths.set(shape, (path = chosen?.split('.') ?? null))
  }
  return path
}

/** The columns that a table starts with: a picture, the label, then values that fit on a line, then the time of creation. */
export function columnsOf(collection: Collection, view: FieldScope, scopeOf: ScopeOf): string[] {
  const { shape } = view
  const declared = collection.columns?.filter((path) => canReach(view, path, scopeOf)) ?? []
  if (declared.length > 0) return declared
  const label = labelPathOf(collection, shape)?.join('.') ?? '_id'
  const bulk = ({ field, shape: single, inList }: FieldPath): number => {
    const isNested = 'fields' in single || 'values' in single || 'branches' in single || single.kind === 'any'
    const isLong = valueKindOf(single)?.isLong?.(single)
    if ((isNested && !single.typeName) || isLong || field.deprecation !== undefined) return 2
    return inList ? 1 : 0
  }
  const others = plainFields(shape).filter(({ path }) => path !== label && path !== 'id' && path !== '_id')
  const chosen = others.toSorted((a, b) => bulk(a) - bulk(b)).slice(0, STARTING_COLUMNS - 1)
  const created = ['_created', 'createdAt'].filter((path) => isVisible(shape, path))
  const picture = fieldPaths(shape).find((each) => takesOnlyPictures(each.shape.file) && !each.field.secret)
  const paths = [
    ...(picture ? [picture.path] : []),
    label,
    ...others.filter((other) => chosen.includes(other)).map(({ path }) => path),
    ...created,
  ]
  return [...new Set(paths)].slice(0, STARTING_COLUMNS)
}

/** The sections that hold something for this caller. One whose condition they could not judge always shows. */
export function layoutOf(
  { layout, ctor }: Collection,
  view: FieldScope,
  revealable: string[],
): LayoutSection[] | undefined {
  const shapes = [view.shape, ...(ctor ? [ctor.parameters.shape] : [])]
  const known = new Set(shapes.flatMap((shape) => fieldPaths(shape)).map(({ path }) => path))
  const placed = (path: string): string[] =>
    known.has(path) ? [path] : revealable.filter((one) => isWithin(one, path) || isWithin(path, one))
  return layout
    ?.map(({ fields, when, ...section }) => ({
      ...section,
      fields: [...new Set(fields.flatMap(placed))],
      when: pathsInWhen(when).every((path) => isVisible(view.shape, path)) ? when : undefined,
    }))
    .filter(({ fields }) => fields.length > 0)
}
