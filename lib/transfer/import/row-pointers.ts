import type { Collection } from '../../collections/collection.ts'
import type { Change } from '../../engine/change/change.ts'
import { matchesFilter } from '../../engine/match-filter.ts'
import { hasRule, referencesIn, type Pointer } from '../../engine/references/pointers.ts'
import { identitiesAt, targetFinder } from '../../engine/references/target-finder.ts'
import { collationOf } from '../../engine/storage.ts'
import type { WriteResult } from '../../engine/write/request.ts'
import type { ReferenceShape } from '../../protocol/shape.ts'
import type { Failure } from '../../protocol/transfer.ts'
import { FirstRows } from './first-rows.ts'

/** A pointer into the file's own collection, which any of its rows may meet. */
interface Waiting extends Pick<Pointer, 'path' | 'field' | 'shape' | 'identity'> {
  row: number
  outcome: WriteResult['outcome']
  message: string
}

export type Stranded = Map<number, Pick<Waiting, 'outcome'> & Pick<Failure, 'problems'>>

const questionOf = ({ foreignField, where }: ReferenceShape): string => JSON.stringify([foreignField, where])

/** A write checks its pointers against the database. This checks those that it did not find there against the other rows. */
export class RowPointers {
  private readonly change: Change
  private readonly collection: Collection
  private readonly warns: boolean
  /** For each way of pointing into the collection, the first row that a value would find. */
  private readonly targets = new Map<string, { shape: ReferenceShape; rows: FirstRows }>()
  private readonly waiting: Waiting[] = []
  private readonly dangling = new Map<string, { first: number; last: number; count: number }>()
  private readonly stranded: Stranded = new Map()

  /** `warns` has it look at references without a rule too. */
  constructor(change: Change, collection: Collection, warns: boolean) {
    this.change = change
    this.collection = collection
    this.warns = warns
    for (const shape of referencesIn(collection.shape)) {
      if (shape.to.includes(collection.name) && (warns || hasRule(shape)))
        this.targets.set(questionOf(shape), { shape, rows: new FirstRows() })
    }
  }

  /** While the rows are checked, any of those still to come may be the target. */
  checking(change: Change): Change {
    return { ...change, file: { warns: this.warns, mayMeet: ({ target }) => target === this.collection } }
  }

  writing(change: Change): Change {
    const mayMeet = (pointer: Pointer): boolean =>
      pointer.target === this.collection && this.rowFor(pointer) !== undefined
    return { ...change, file: { warns: false, mayMeet } }
  }

  /** Takes note of rows that have passed the check. */
  async add(passed: [row: number, result: WriteResult][]): Promise<void> {
    const { change, collection } = this
    for (const [row, { outcome, unmet = [] }] of passed) {
      for (const { target, path, field, shape, identity, message } of unmet) {
        const waiting = { row, outcome, path, field, shape, identity, message }
        if (target === collection) this.waiting.push(waiting)
        else this.warn(waiting)
      }
    }
    for (const { shape, rows } of this.targets.values()) {
      const field = shape.foreignField ?? '_id'
      const finder = await targetFinder(change, collection, field, shape.where)
      if (!finder) continue
      const documents = passed.map(([, { after }]) => after?.document ?? {})
      const fitting = await matchesFilter(change, documents, finder.plan.filter, collationOf(collection))
      for (const [index, [row]] of passed.entries()) {
        for (const identity of fitting[index] ? identitiesAt(documents[index] ?? {}, field) : [])
          if (rows.get(identity) === undefined) rows.set(identity, row)
      }
    }
  }

  /** Once all rows are in: those that a rule refuses after all, with those that pointed at them, and the warnings. */
  settle(): { stranded: Stranded; warnings: string[] } {
    const byTarget = new Map<number | undefined, Waiting[]>()
    for (const waiting of this.waiting.filter(({ shape }) => hasRule(shape))) {
      const target = this.rowFor(waiting)
      if (!byTarget.get(target)?.push(waiting)) byTarget.set(target, [waiting])
    }
    const lost = new Set<number | undefined>([undefined])
    for (const target of lost) {
      for (const { row, outcome, path, ...waiting } of byTarget.get(target) ?? []) {
        const message = target ? `points at row ${target}, which cannot be imported` : waiting.message
        const problems = this.stranded.get(row)?.problems ?? []
        problems.push({ path, message })
        this.stranded.set(row, { outcome, problems })
        lost.add(row)
      }
    }
    for (const waiting of this.waiting.splice(0))
      if (!this.stranded.has(waiting.row) && this.rowFor(waiting) === undefined) this.warn(waiting)
    const warnings = [...this.dangling].map(([fault, { first, count }]) =>
      count === 1
        ? `${fault}, in row ${first}.`
        : `${fault}, in ${count.toLocaleString('en')} rows. The first is row ${first}.`,
    )
    return { stranded: this.stranded, warnings }
  }

  private rowFor({ shape, identity }: Pick<Pointer, 'shape' | 'identity'>): number | undefined {
    const row = this.targets.get(questionOf(shape))?.rows.get(identity)
    return row === undefined || this.stranded.has(row) ? undefined : row
  }

  private warn({ row, field, message }: Waiting): void {
    const fault = `${field.label} ${message}`
    const { first = row, last, count = 0 } = this.dangling.get(fault) ?? {}
    if (last !== row) this.dangling.set(fault, { first: Math.min(first, row), last: row, count: count + 1 })
  }
}
