import { conceals, variantsOf } from '../fields/members.ts'
import { notesOf } from '../fields/notes.ts'
import { resolvePath } from '../fields/paths.ts'
import { isWithin } from '../errors.ts'
import { rewriteFields } from '../fields/rewrite-shape.ts'
import { resolveRecursion } from '../protocol/recursion.ts'
import type { DocumentShape, Field, Shape } from '../protocol/shape.ts'
import type { FieldRule, Permission } from './role.ts'

type Read = Permission['read']

/** The list as it holds for one path. What a blacklist names inside a revealed field stays hidden. */
function listedFor({ fieldsTreatment, fields, revealed }: FieldRule, path: string): string[] {
  if (revealed === undefined || !isWithin(path, revealed)) return fields
  return fieldsTreatment === 'whitelist' ? [revealed] : fields.filter((listed) => !isWithin(revealed, listed))
}

function showsAllOf(read: Read, path: string): boolean {
  if (typeof read === 'boolean') return read
  const fields = listedFor(read, path)
  if (read.fieldsTreatment === 'whitelist') return fields.some((listed) => isWithin(path, listed))
  return !fields.some((listed) => isWithin(path, listed) || isWithin(listed, path))
}

function showsSomeOf(read: Read, path: string): boolean {
  if (typeof read === 'boolean' || showsAllOf(read, path)) return showsAllOf(read, path)
  if (read.revealed !== undefined && isWithin(read.revealed, path)) return true
  const fields = listedFor(read, path)
  if (read.fieldsTreatment === 'whitelist') return fields.some((listed) => isWithin(listed, path))
  return !fields.some((listed) => isWithin(path, listed))
}

function showsInputsOf(read: Read, field: Field, root: DocumentShape, seen: Field[] = []): boolean {
  return (notesOf(field).inputs ?? []).every((input) => {
    const resolved = resolvePath(root, input, false)
    if (typeof resolved === 'string') return resolved === 'unknown'
    if (!resolved.field || seen.includes(resolved.field) || notesOf(resolved.field).alwaysVisible) return true
    if (resolved.shapes.some(conceals) || !showsAllOf(read, resolved.path)) return false
    return showsInputsOf(read, resolved.field, root, [...seen, field])
  })
}

/** A setter could write to any field. So a role that hides some must name it, or see all that its getter reads. */
function allowsSetter(read: Read, field: Field, path: string, root: DocumentShape): boolean {
  if (typeof read === 'boolean' || !showsAllOf(read, path)) return read === true
  const hasInputs = !field.secret && Boolean(notesOf(field).inputs?.length)
  return hasInputs ? showsInputsOf(read, field, root) : read.fieldsTreatment === 'whitelist'
}

/**
 * A shape with only what one of these rules shows. `writeOnly` keeps the other stored fields as secrets,
 * for a caller who may set what they may not read.
 */
export function visibleShape(
  root: DocumentShape,
  reads: Read[],
  hidden: 'withheld' | 'writeOnly',
): DocumentShape {
  const listsOnly = (path: string): boolean =>
    reads.every(
      (read) =>
        !showsAllOf(read, path) &&
        (read === false || (read !== true && read.fieldsTreatment === 'whitelist')),
    )
  const shape = rewriteFields(root, (field, path) => {
    if (notesOf(field).alwaysVisible) return field
    if (field.isInput) {
      const isShown = reads.some((read) => showsSomeOf(read, path) && showsInputsOf(read, field, root))
      if (hidden === 'writeOnly' || reads.some((read) => allowsSetter(read, field, path, root)))
        return isShown ? field : { ...field, secret: true }
      return isShown && !field.secret ? { ...field, isInput: false } : undefined
    }
    // Nobody reads or writes a secret that the system keeps.
    const isMoot = field.secret && (field.readOnly === 'system' || field.readOnly === 'calculated')
    if (!isMoot && reads.some((read) => showsSomeOf(read, path) && showsInputsOf(read, field, root))) {
      return listsOnly(path) ? { ...field, shape: closed(field.shape) } : field
    }
    return hidden === 'writeOnly' && field.readOnly !== 'calculated' ? { ...field, secret: true } : undefined
  })
  return resolveRecursion(listsOnly('') ? closeInPlace(shape) : shape)
}

/** A whitelist does not reach the free keys of an open object. */
function closed(shape: Shape): Shape {
  if ('fields' in shape) return { ...shape, open: false }
  if (shape.kind === 'array') return { ...shape, items: closed(shape.items) }
  if (!('branches' in shape)) return shape
  return { ...shape, branches: shape.branches.map((branch) => ({ ...branch, shape: closed(branch.shape) })) }
}

/** In place, because what an object withholds is kept under its identity. */
function closeInPlace(shape: DocumentShape): DocumentShape {
  for (const variant of variantsOf(shape)) variant.open = false
  return shape
}
