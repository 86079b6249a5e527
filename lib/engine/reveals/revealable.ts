import { revealedShape, shows } from '../../access/reveal-rules.ts'
import { viewOfGrants, type Grant } from '../../access/view.ts'
import type { Collection } from '../../collections/collection.ts'
import { variantsOf } from '../../fields/members.ts'
import { fieldPaths } from '../../fields/paths.ts'
import type { Revealable } from '../../protocol/manifest.ts'
import type { DocumentShape, Shape } from '../../protocol/shape.ts'

/** Asked of the running server, where stored values may have made a field secret since the config was checked. */
export function mayReveal(collection: Collection, { read, reveal }: Grant, path: string): boolean {
  if (!reveal?.includes(path) || !collection.policy.read) return false
  return shows(revealedShape(collection, read, path), path)
}

/** The fields that these roles may reveal, in their declared order. `visible` is what they see otherwise. */
export function revealableOf(collection: Collection, grants: Grant[], visible: DocumentShape): Revealable[] {
  const revealers = grants.filter(({ reveal }) => reveal)
  if (revealers.length === 0) return []
  const alwaysSeen = viewOfGrants(
    collection,
    grants.filter(({ rows }) => !rows),
  ).shape
  const revealable: Revealable[] = []
  let after: string | undefined
  for (const { path } of fieldPaths(collection.shape)) {
    const grant = revealers.find((one) => mayReveal(collection, one, path))
    const isMasked = grant && !shows(alwaysSeen, path)
    if (isMasked) revealable.push({ ...describe(revealedShape(collection, grant.read, path), path), after })
    if (isMasked || shows(visible, path)) after = path
  }
  return revealable
}

function describe(root: DocumentShape, path: string): Revealable {
  const onTheWay = fieldPaths(root).filter((one) => `${path}.`.startsWith(`${one.path}.`))
  const { label, inConsole, shape } = (onTheWay.at(-1) as (typeof onTheWay)[number]).field
  const lists = onTheWay.slice(0, -1).filter(({ field }) => field.shape.kind === 'array')
  const variants = variantsOf(root).flatMap((variant, place) => (shows(variant, path) ? place : []))
  return {
    path,
    label: inConsole?.label ?? label,
    shape: lists.reduce((items): Shape => ({ kind: 'array', items }), outline(shape)),
    variants: 'branches' in root ? variants : undefined,
  }
}

/** Enough to format a value: no description, example or default, no secret, and no name of anything else. */
function outline(shape: Shape): Shape {
  if (shape.kind === 'reference') return outline(shape.id)
  if (shape.kind === 'recursive') return { kind: 'any' }
  const copy = { ...shape, file: undefined }
  if ('values' in copy) return { ...copy, values: outline(copy.values) }
  if (copy.kind === 'array') return { ...copy, items: outline(copy.items) }
  if ('branches' in copy)
    return { ...copy, branches: copy.branches.map((one) => ({ ...one, shape: outline(one.shape) })) }
  if (!('fields' in copy)) return copy
  const shown = copy.fields.filter(({ secret }) => !secret)
  return { ...copy, fields: shown.map(({ name, label, shape }) => ({ name, label, shape: outline(shape) })) }
}
