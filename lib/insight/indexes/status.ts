import { sameValue } from '../../fields/stored.ts'
import type { IndexStatus } from '../../protocol/insight.ts'
import type { IndexSummary } from '../../protocol/manifest.ts'

/** The order of keys matters, except among the fields of a text index. */
export function haveSameKeys(a: Pick<IndexSummary, 'keys'>, b: Pick<IndexSummary, 'keys'>): boolean {
  const spelled = ({ keys }: Pick<IndexSummary, 'keys'>): string => {
    const entries = Object.entries(keys)
    const texts = entries.filter(([, kind]) => kind === 'text').sort()
    return JSON.stringify([entries.filter(([, kind]) => kind !== 'text'), texts])
  }
  return spelled(a) === spelled(b)
}

function haveSameOptions(a: IndexSummary, b: IndexSummary): boolean {
  const optionsOf = ({ unique, sparse, partial, expireAfterSeconds }: IndexSummary): unknown[] => {
    return [Boolean(unique), Boolean(sparse), partial, expireAfterSeconds]
  }
  return sameValue(optionsOf(a), optionsOf(b))
}

/** Each declared index with its state in the database, and then those that only the database has. */
export function indexStatuses(declared: IndexSummary[], built: IndexSummary[]): IndexStatus[] {
  const stateOf = (index: IndexSummary): IndexStatus['state'] => {
    const alike = built.filter((other) => haveSameKeys(index, other))
    if (alike.length === 0) return 'missing'
    return alike.some((other) => haveSameOptions(index, other)) ? 'built' : 'differs'
  }
  const undeclared = built.filter((index) => !declared.some((other) => haveSameKeys(index, other)))
  return [
    ...declared.map((index) => ({ ...index, state: stateOf(index) })),
    ...undeclared.map((index): IndexStatus => ({ ...index, state: 'undeclared' })),
  ]
}
