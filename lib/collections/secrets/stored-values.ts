import type { Db } from 'mongodb'
import { fieldsByName, withhold } from '../../fields/members.ts'
import { isPlainObject } from '../../fields/objects.ts'
import { concreteFor } from '../../fields/registry.ts'
import { walk } from '../../fields/walk.ts'
import { innerShapes } from '../../protocol/recursion.ts'
import type { Field, ObjectShape, Shape } from '../../protocol/shape.ts'
import type { Collection } from '../collection.ts'
import { sampleEnds } from '../inferred/sample.ts'
import { holdsCredentials } from '../inferred/shape-of-values.ts'
import { isCredentialName } from './credentials.ts'
import { BY_VALUES, everyField, guessSecret, noticesOfGuesses } from './guesses.ts'

const AT_ONCE = 8

/** Judges each model's fields by a few stored documents. It must run before any view of them is made. */
export async function guessSecretsByValues(
  databaseOf: (collection: string) => Db,
  collections: Collection[],
): Promise<void> {
  const waiting = collections.filter(({ source }) => source === 'model')
  const judgeInTurn = async (): Promise<void> => {
    for (let next = waiting.shift(); next; next = waiting.shift()) await judge(databaseOf(next.name), next)
  }
  await Promise.all(Array.from({ length: AT_ONCE }, judgeInTurn))
}

async function judge(db: Db, { name, shape, storage, notices }: Collection): Promise<void> {
  const declared = new Map<Field, unknown[]>()
  const undeclared = new Map<ObjectShape, Map<string, unknown[]>>()
  for (const document of await sampleEnds(db.collection(name), storage.kind)) {
    walk({ value: document, shape, path: [] }, ({ value, shape: inner, field }) => {
      if (field?.secret) return false
      if (field && !hasFields(inner)) {
        addTo(declared, field, value)
        return false
      }
      const object = concreteFor(value, inner)?.shape
      if (!object || !('fields' in object) || !isPlainObject(value)) return true
      const strays = undeclared.get(object) ?? new Map<string, unknown[]>()
      for (const key of Object.keys(value)) if (!fieldsByName(object).has(key)) addTo(strays, key, value[key])
      undeclared.set(object, strays)
      return true
    })
  }

  // The names of declared fields have been judged already, together with their types.
  for (const [field, values] of declared) if (holdsCredentials('', values, [])) guessSecret(field, BY_VALUES)
  notices.push(...noticesOfGuesses(shape))

  for (const object of objectsIn(shape)) {
    const strays = undeclared.get(object) ?? new Map<string, unknown[]>()
    const siblings = [...strays.keys(), ...fieldsByName(object).keys()]
    const keys = [...strays]
      .filter(([key, values]) => holdsCredentials(key, values, siblings))
      .map(([key]) => key)
    if (keys.length === 0 && !object.fields.some(({ secret }) => secret)) continue
    // Beside one credential, a few documents that the sample missed may hold another.
    withhold(object, (key) => keys.includes(key) || (!strays.has(key) && isCredentialName(key)))
    if (keys.length === 0) continue
    const outer = [...everyField(shape)].findLast(({ field }) => holds(field.shape, object))
    for (const key of keys) {
      notices.push({
        kind: 'guess',
        cause: `${JSON.stringify(outer ? `${outer.path}.${key}` : key)} is withheld, because it is stored, is not in the schema, and seems to be a credential.`,
        remedy: "To show it, add it to the schema and to the model's readable.",
      })
    }
  }
}

function addTo<Key>(groups: Map<Key, unknown[]>, key: Key, value: unknown): void {
  if (!groups.get(key)?.push(value)) groups.set(key, [value])
}

function objectsIn(shape: Shape): ObjectShape[] {
  return [...('fields' in shape ? [shape] : []), ...innerShapes(shape).flatMap(objectsIn)]
}

function hasFields(shape: Shape): boolean {
  return 'fields' in shape || 'repeats' in shape || innerShapes(shape).some(hasFields)
}

function holds(shape: Shape, inner: Shape): boolean {
  return shape === inner || innerShapes(shape).some((one) => holds(one, inner))
}
