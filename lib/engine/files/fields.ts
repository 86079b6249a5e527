import type { Collection } from '../../collections/collection.ts'
import { fieldsAt } from '../../collections/options/fields-at.ts'
import { Refusal } from '../../errors.ts'
import { bsonTypeOf, type StoredDocument } from '../../fields/bson/stored.ts'
import { notesOf } from '../../fields/notes.ts'
import { isIndex } from '../../fields/objects.ts'
import { fieldPaths } from '../../fields/paths.ts'
import { walk } from '../../fields/walk.ts'
import type { FileRule } from '../../protocol/files.ts'
import { innerShapes } from '../../protocol/recursion.ts'
import { singleShape, type Field, type Shape } from '../../protocol/shape.ts'

/** A field that holds a file, or a list of them. */
export interface FileField {
  /** Dotted, without positions. */
  field: string
  store: string
  rule: FileRule
  holdsIds: boolean
}

/** One value of such a field, in one document. */
export interface HeldFile extends FileField {
  /** Dotted, with positions. */
  path: string
  value: string
}

function fileFieldOf(shape: Shape, keys: string[]): FileField | undefined {
  const single = singleShape(shape)
  const { store } = notesOf(single)
  if (!single.file || store === undefined) return undefined
  const holdsIds = (single.kind === 'reference' ? single.id : single).kind === 'objectId'
  return { field: keys.filter((key) => !isIndex(key)).join('.'), store, rule: single.file, holdsIds }
}

const withFiles = new WeakMap<Shape, boolean>()

export function holdsFiles(root: Shape): boolean {
  let answer = withFiles.get(root)
  if (answer === undefined) {
    const shapes = new Set([root])
    for (const shape of shapes)
      for (const inner of 'repeats' in shape ? [shape.target] : innerShapes(shape)) shapes.add(inner)
    withFiles.set(root, (answer = [...shapes].some(({ file }) => file)))
  }
  return answer
}

/** Those that a query can name. */
export function fileFieldsIn(shape: Shape): FileField[] {
  return fieldPaths(shape).flatMap(({ path, shape: single }) => fileFieldOf(single, path.split('.')) ?? [])
}

/** The file field at a dotted path, if each field on the way there passes. */
export function fileFieldAt(
  root: Shape,
  path: string,
  passes: (field: Field) => boolean = () => true,
): FileField | undefined {
  const keys = path.split('.').filter((key) => !isIndex(key))
  function below(shape: Shape, depth: number): FileField[] {
    if (depth === keys.length) return [fileFieldOf(shape, keys) ?? []].flat()
    if (shape.kind === 'recursive') return below(shape.target, depth)
    if (!('fields' in shape)) return innerShapes(shape).flatMap((inner) => below(inner, depth))
    const field = shape.fields.find(({ name }) => name === keys[depth])
    return field && passes(field) ? below(field.shape, depth + 1) : []
  }
  return below(root, 0)[0]
}

/** A new document's form starts with it, before any document may hold it. */
export function isDefault(shape: Shape, field: string, value: string): boolean {
  return fieldsAt(shape, field).some((one) => !one.secret && [one.default].flat().includes(value))
}

export function noSuchFileField({ pluralTitle }: Collection, path: string): Refusal {
  return new Refusal('not_found', `"${path.slice(0, 200)}" is not a field for files in ${pluralTitle}.`)
}

export function textOf(value: unknown): string | undefined {
  if (typeof value === 'string') return value || undefined
  return bsonTypeOf(value) === 'ObjectId' ? String(value) : undefined
}

/** A lone value where a list belongs counts too, and so does a list where one value does. */
export function filesIn(
  document: StoredDocument | undefined,
  root: Shape,
  secrets: 'with secrets' | 'without secrets' = 'with secrets',
): HeldFile[] {
  const files: HeldFile[] = []
  function add(field: FileField, held: unknown, path: string): void {
    const value = textOf(held)
    if (value !== undefined) files.push({ ...field, path, value })
    else if (Array.isArray(held)) held.forEach((one, place) => add(field, one, `${path}.${place}`))
  }
  walk({ value: document, shape: root, path: [] }, ({ value, shape, path, field }) => {
    if (field?.secret && secrets === 'without secrets') return false
    const fileField = fileFieldOf(shape, path)
    if (fileField) add(fileField, value, path.join('.'))
    return !fileField && holdsFiles(shape)
  })
  return files
}
