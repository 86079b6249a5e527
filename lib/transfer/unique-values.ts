import { BSON } from 'mongodb'
import type { Call } from '../engine/call.ts'
import { indexedValues } from '../engine/commit/duplicates.ts'
import { meeting } from '../engine/reach.ts'
import type { WriteResult } from '../engine/write/perform.ts'
import { identityOf, type StoredDocument } from '../fields/stored.ts'
import type { IndexSummary } from '../protocol/manifest.ts'
import type { Failure } from '../protocol/transfer.ts'

/** A dry run checks each row against the database. This checks the rows against each other. */
export class UniqueValues {
  private readonly call: Call
  /** For each unique index, the first row that gave it each value. */
  private readonly rows: Map<IndexSummary, Map<string, number>>

  constructor(call: Call, indexes: IndexSummary[]) {
    this.call = call
    this.rows = new Map(indexes.filter(({ unique }) => unique).map((index) => [index, new Map()]))
  }

  /** Takes note of what a row would store, unless an earlier row has it already. */
  async claim({ before, after }: WriteResult, row: number): Promise<Failure['problems']> {
    const claims: [Map<string, number>, string][] = []
    for (const [index, rows] of this.rows) {
      const entry = after && entryIn(index, after.document)
      if (!after || entry === undefined || (before && entryIn(index, before.document) === entry)) continue
      if (
        index.partial &&
        !(await meeting(this.call, [after.document], BSON.EJSON.deserialize(index.partial)))[0]
      )
        continue
      const earlier = rows.get(entry)
      if (earlier !== undefined) {
        return Object.keys(index.keys).map((path) => ({
          path,
          message: `must be unique, and is the same as in row ${earlier}`,
        }))
      }
      claims.push([rows, entry])
    }
    for (const [rows, entry] of claims) rows.set(entry, row)
    return []
  }
}

export function isUniqueBy(indexes: IndexSummary[], path: string): boolean {
  return (
    path === '_id' ||
    indexes.some(({ unique, partial, keys }) => unique && !partial && Object.keys(keys).join() === path)
  )
}

function entryIn(index: IndexSummary, document: StoredDocument): string | undefined {
  const values = Object.values(indexedValues(index, document))
  return index.sparse && values.every((value) => value === null)
    ? undefined
    : values.map(identityOf).join('\0')
}
