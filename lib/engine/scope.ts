import type { Collection } from '../collections/collection.ts'
import type { Condition } from '../query/conditions.ts'
import type { Call } from './call.ts'
import { Deadline } from './deadline.ts'

/** What the model's find hooks add to a read of one document, or to a list. */
export async function scopeOf(
  call: Call,
  { behaviour }: Collection,
  reads: 'one' | 'many',
): Promise<Condition> {
  const { scope } = behaviour
  return (scope && (await new Deadline(call).run(() => scope(reads)))) ?? {}
}
