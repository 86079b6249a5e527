// Finds out what a model's code hides and reads, by running it on made-up documents.
import { topFields } from '../../../fields/members.ts'
import { notesOf, withNotes } from '../../../fields/notes.ts'
import { isPlainObject, valueAt } from '../../../fields/objects.ts'
import { fieldPaths } from '../../../fields/paths.ts'
import { kindOf } from '../../../fields/registry.ts'
import type { StoredDocument } from '../../../fields/bson/stored.ts'
import { walk } from '../../../fields/walk.ts'
import { innerShapes } from '../../../protocol/recursion.ts'
import type { DocumentShape, Field, Shape } from '../../../protocol/shape.ts'
import type { AnyModel } from '../../collection.ts'
import { toModelValue } from '../bson-values.ts'
import { newDocument } from '../internals/documents.ts'
import { altersToObject, hasInitHooks } from '../internals/hookless.ts'
import { pathsReadBy } from '../internals/interceptions.ts'
import type { LiveDocument } from '../internals/types.ts'
import { hydrate, stateOf } from '../values.ts'

/** Each round takes another branch of every union, and the other value of every boolean. */
function sampleOf(shape: Shape, round: number): unknown {
  if ('repeats' in shape) return undefined
  const kind = kindOf(shape)
  if (!('alternatives' in kind)) {
    const value = kind.sample(shape, (inner) => sampleOf(inner, round))
    return typeof value === 'boolean' ? round % 2 === 0 : value
  }
  const choices = kind.alternatives(shape)
  const choice = choices[round % choices.length]
  return choice && sampleOf(choice, round)
}

function mostBranches(shape: Shape): number {
  return Math.max('branches' in shape ? shape.branches.length : 2, ...innerShapes(shape).map(mostBranches))
}

/** Loads a sample, but not through an init hook: that may decrypt or parse what is stored, and a made-up value would fail. */
function loadSample(
  model: AnyModel,
  shape: DocumentShape,
  round: number,
  variant: Shape = shape,
): [StoredDocument, LiveDocument] {
  const sample = sampleOf(variant, round) as StoredDocument
  return [
    sample,
    hasInitHooks(model) ? newDocument(model, toModelValue(model, sample)) : hydrate(model, shape, sample),
  ]
}

/** Tells of each field that this method removes or masks. Throws what it throws. */
export function findHiddenBy(
  method: 'toJSON' | 'toObject',
  model: AnyModel,
  shape: DocumentShape,
  onHidden: (field: Field) => void,
): void {
  if (method === 'toObject' && !altersToObject(model)) return
  const rounds = mostBranches(shape) * 2
  for (let round = 0; round < rounds; round++) {
    const [sample, document] = loadSample(model, shape, round)
    const loaded = stateOf(document)
    const result: unknown = Reflect.get(document, method).call(document)
    const json: unknown = JSON.parse(JSON.stringify(result, asJson))
    walk({ value: sample, shape, path: [] }, ({ value, shape: inner, path, field }) => {
      const shown = valueAt(json, path)
      const isMasked =
        value === 'sample' && !notesOf(inner).hasGetter && !/sample/i.test(JSON.stringify(shown) ?? '')
      if (shown !== undefined && shown !== null && !isMasked)
        return isPlainObject(shown) || Array.isArray(shown)
      const isKnown = valueAt(loaded, path) !== undefined && JSON.stringify(value) !== '{}'
      if (field && isKnown && !notesOf(field).alwaysVisible && !isTimestamp(field)) onHidden(field)
      return false
    })
  }
}

/** `toObject` leaves maps as they are. */
function asJson(_key: string, value: unknown): unknown {
  if (value instanceof Map) return Object.fromEntries(value)
  return typeof value === 'bigint' ? String(value) : value
}

/** An application leaves these out of its replies to keep them short. */
export function isTimestamp({ name, shape, readOnly }: Field): boolean {
  return /^(created|updated)_?at$/i.test(name) || (readOnly === 'system' && shape.kind === 'date')
}

function plainKindAt(
  document: LiveDocument,
  path: string,
): 'text' | 'number' | 'boolean' | 'date' | undefined {
  try {
    const value = document.get(path)
    if (value instanceof Promise) value.catch(() => undefined)
    if (value instanceof Date) return 'date'
    const type = typeof value
    return type === 'string' ? 'text' : type === 'number' || type === 'boolean' ? type : undefined
  } catch {
    return undefined
  }
}

/** Notes the paths that each virtual reads, so that it is hidden together with them. An input takes the type that its getter gives. */
export function noteVirtualInputs(model: AnyModel, shape: DocumentShape): void {
  const isVirtual = ({ field, inList }: ReturnType<typeof fieldPaths>[number]): boolean =>
    field.readOnly === 'calculated' && !inList && !notesOf(field).lookup
  const variants = 'branches' in shape ? shape.branches.map((branch) => branch.shape) : [shape]
  const names = new Set(topFields(shape).map(({ name }) => name))
  for (const variant of variants) {
    for (const { path, field } of fieldPaths(variant).filter(isVirtual)) {
      const samples = [0, 1].map((round) => loadSample(model, shape, round, variant)[1])
      const read = samples.flatMap((sample) => pathsReadBy(sample, path))
      if (field.isInput && !field.secret) {
        const [kind, other] = samples.map((sample) => plainKindAt(sample, path))
        if (kind && kind === other) field.shape = { kind, nullable: true }
      }
      withNotes(field, { inputs: [...new Set(read)].filter((input) => names.has(input.split('.')[0] ?? '')) })
    }
  }
}
