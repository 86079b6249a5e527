import type { Db } from 'mongodb'
import { builtIndexes } from '../built-indexes.ts'
import type { Collection } from '../collection.ts'
import { openPolicy, plainCollection } from '../plain.ts'
import { privilegesOf } from '../privileges.ts'
import { noticesOfGuesses } from '../secrets/guesses.ts'
import { storageOfAll } from '../storage.ts'
import { withReferences, type InferredCollection } from './references.ts'
import { sampleCollection, sampleView } from './sample.ts'
import { inferShape } from './shape-of-values.ts'

const readOnlyPolicy = { ...openPolicy, create: false, patch: false, replace: false, delete: false }

const remedyFor = (path: string): string =>
  `To show it, write a config with \`fieldbook introspect\`, take out its select: false, and add readable: ['${path}'].`

/** Describes each collection from a sample of its documents. It only reads, and tells of those that it may not. */
export async function inferCollections(db: Db, onUnreadable?: (name: string) => void): Promise<Collection[]> {
  const [all, may] = await Promise.all([storageOfAll(db), privilegesOf(db)])
  const own = [...all].filter(([name]) => !/^(fieldbook_|system\.|enxcol_\.)/.test(name))
  const guessed: InferredCollection[] = []
  for (const [name, { kind }] of own.sort(([a], [b]) => a.localeCompare(b, 'en'))) {
    if (!may('find', name)) {
      onUnreadable?.(name)
      continue
    }
    const sample = kind === 'view' || kind === 'timeseries' ? sampleView : sampleCollection
    const { documents, ...facts } = await sample(db, name)
    const indexes = await builtIndexes(db, name)
    guessed.push({ ...facts, ...inferShape(documents), sampled: documents.length, indexes })
  }
  return (await withReferences(db, guessed)).map(({ name, shape, indexes, sampled }) =>
    plainCollection({
      name,
      source: 'inferred',
      description: `Fields are inferred from ${sampled.toLocaleString('en')} of its documents.`,
      shape,
      indexes,
      notices: noticesOfGuesses(shape, remedyFor),
      autoIndex: 'never',
      policy: all.get(name)?.kind === 'plain' ? openPolicy : readOnlyPolicy,
    }),
  )
}
