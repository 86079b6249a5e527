import { describePath } from '@/components/fields/describe-path'
import { valueAt } from '@/components/fields/json'
import { viewOf } from '@/components/fields/kinds'
import { apiPath } from '@/lib/client/urls'
import type { JsonObject } from '@/lib/protocol/json'
import type { CollectionManifest, Revealable } from '@/lib/protocol/manifest'
import type { Field, ObjectShape, Shape } from '@/lib/protocol/shape'

/** Stands in a form for a field that can be revealed. No draft has a value under its name. */
export interface Mask extends Field {
  reveals: { document: string; path: string }
}

export function isMask(field: Field | undefined): field is Mask {
  return field !== undefined && 'reveals' in field
}

/** The label of a field that the caller sees or may reveal. */
export function labelIn({ shape, revealable }: CollectionManifest, path: string): string {
  return revealable?.find((one) => one.path === path)?.label ?? describePath(shape, path.split('.')).label
}

const isWithin = (path: string, outer: string): boolean => `${path}.`.startsWith(`${outer}.`)

function isGroup(shape: Shape): shape is ObjectShape {
  return shape.kind === 'object' && viewOf(shape).input === 'ObjectInput'
}

/** The place after the field that holds `after`. Where that lies outside the object, the mask comes first. */
function placeIn({ fields }: ObjectShape, prefix: string, after: string | undefined): number {
  if (!after?.startsWith(prefix)) return 0
  const place = fields.findLastIndex((field) =>
    isWithin(after, isMask(field) ? field.reveals.path : prefix + field.name),
  )
  return place < 0 ? fields.length : place + 1
}

/** A copy of a collection whose shape and layout have a mask for each value that a document withholds. */
export function withMasks(collection: CollectionManifest, key: string, item: JsonObject): CollectionManifest {
  const { name, shape, layout, revealable = [] } = collection
  // Another of the caller's roles may show the field of this very document.
  const withheld = revealable.filter(({ path }) => valueAt(item, path.split('.')) === undefined)
  if (withheld.length === 0) return collection
  const placed: { path: string; prefix: string; name: string }[] = []

  /** It goes as deep as the form has groups. So a member of a list's items stands once, beside the list. */
  function add(object: ObjectShape, revealed: Revealable, prefix = ''): ObjectShape {
    const { path, label, after } = revealed
    const outer = object.fields.find((field) => path.startsWith(`${prefix}${field.name}.`))
    if (outer && !outer.secret && isGroup(outer.shape)) {
      const inner = { ...outer, shape: add(outer.shape, revealed, `${prefix}${outer.name}.`) }
      return { ...object, fields: object.fields.map((field) => (field === outer ? inner : field)) }
    }
    const mask: Mask = {
      name: `•${path.replaceAll('.', '•')}`,
      label: outer ? `${outer.label} › ${label}` : label,
      shape: revealed.shape,
      reveals: { document: apiPath(name, key), path },
    }
    placed.push({ path, prefix, name: mask.name })
    return { ...object, fields: object.fields.toSpliced(placeIn(object, prefix, after), 0, mask) }
  }

  const masked = (object: ObjectShape, variant = 0): ObjectShape =>
    withheld
      .filter(({ variants }) => variants?.includes(variant) ?? true)
      .reduce((sum, one) => add(sum, one), object)
  const maskedShape =
    'fields' in shape
      ? masked(shape)
      : {
          ...shape,
          branches: shape.branches.map((one, place) => ({
            ...one,
            shape: masked(one.shape as ObjectShape, place),
          })),
        }
  const masksAt = (listed: string): string[] =>
    placed.flatMap(({ path, prefix, name: own }) =>
      isWithin(path, listed) && listed.startsWith(prefix) ? prefix + own : [],
    )
  return {
    ...collection,
    shape: maskedShape,
    layout: layout?.map((section) => ({
      ...section,
      fields: section.fields.flatMap((listed) => [listed, ...masksAt(listed)]),
    })),
  }
}
