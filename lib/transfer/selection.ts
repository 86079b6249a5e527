import { hash } from 'node:crypto'
import type { Call } from '../engine/call.ts'
import type { ReadPlan } from '../engine/read/plan.ts'
import { loadDocuments } from '../engine/read/streaming/stream.ts'
import type { ScratchFile } from '../engine/change/scratch-file.ts'
import { keyOfId } from '../fields/document-key.ts'
import { Refusal } from '../errors.ts'
import { idIn } from '../fields/bson/stored.ts'
import { FirstRows } from './import/first-rows.ts'

/** The documents of a bulk change. */
export interface Selection {
  count: number
  /** The same for the same documents, in whatever order they were found. */
  digest: string
  has(key: string): boolean
  keys(): AsyncIterable<string[]>
}

/** Finds the keys of all that a plan finds, and keeps them in the file. */
export async function select(call: Call, plan: ReadPlan, file: ScratchFile): Promise<Selection> {
  const { batchRows } = call.runtime.limits
  // A cursor can meet a document twice, if someone moves it meanwhile.
  const seen = new FirstRows()
  let [count, pages, sum] = [0, 0, 0n]
  for await (const snapshots of loadDocuments(call, { ...plan, sort: [] })) {
    const keys: string[] = []
    for (const { bytes } of snapshots) {
      const key = keyOfId(idIn(bytes), plan.collection.idShape)
      if (seen.get(key)) continue
      seen.set(key, ++count)
      keys.push(key)
      sum += BigInt(`0x${hash('sha256', key)}`)
    }
    if (count > batchRows) {
      throw new Refusal(
        'over_limit',
        `More than ${batchRows.toLocaleString('en')} documents match (limits.batchRows). Narrow the filter.`,
      )
    }
    await file.append([[pages++, [Buffer.from(JSON.stringify(keys))]]])
  }
  return {
    count,
    digest: hash('sha256', String(sum), 'base64url'),
    has: (key) => Boolean(seen.get(key)),
    async *keys() {
      for (let page = 0; page < pages; page++)
        yield JSON.parse((await file.read(page, page))(page).toString()) as string[]
    },
  }
}
