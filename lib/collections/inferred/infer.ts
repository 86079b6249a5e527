import type { Db } from 'mongodb'
import { builtIndexes } from '../built-indexes.ts'
import type { Collection } from '../collection.ts'
import { openPolicy, plainCollection } from '../plain.ts'
import { withReferences, type Guessed } from './references.ts'
import { sampleDatabase } from './sample.ts'
import { inferShape } from './shape-of-values.ts'

const readOnlyPolicy = { ...openPolicy, create: false, patch: false, replace: false, delete: false }

/** Describes every collection of a database from a sample of its documents. It only reads. */
export async function inferCollections(db: Db): Promise<Collection[]> {
  const guessed: Guessed[] = []
  for await (const sample of sampleDatabase(db)) {
    const { documents, ...facts } = sample
    const indexes = await builtIndexes(db, sample.name)
    guessed.push({ ...facts, ...inferShape(documents), sampled: documents.length, indexes })
  }
  return (await withReferences(db, guessed)).map(({ name, shape, indexes, readOnly, sampled }) =>
    plainCollection({
      name,
      source: 'inferred',
      description: `Fields are inferred from ${sampled.toLocaleString('en')} of its documents.`,
      shape,
      indexes,
      policy: readOnly ? readOnlyPolicy : openPolicy,
    }),
  )
}
