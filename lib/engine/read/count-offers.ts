import { allowsOperation } from '../../access/role.ts'
import { filterOfRule, rowFilterOfAny } from '../../access/rows.ts'
import { viewOfGrants } from '../../access/view.ts'
import type { Collection } from '../../collections/collection.ts'
import type { OfferCount } from '../../protocol/replies.ts'
import { allOf } from '../../query/conditions.ts'
import type { Call } from '../call.ts'
import { hidesCondition, operationsOf, operatorsOf } from '../offers.ts'
import { countMatching } from './count.ts'
import { planRead } from './plan.ts'
import type { ReadQuery } from './query.ts'

/** To how many of the documents that a query finds each of the caller's operations applies. */
export async function countOffers(
  call: Call,
  collection: Collection,
  query: ReadQuery,
): Promise<OfferCount[]> {
  const plan = await planRead(call, collection, query)
  const views = plan.grants.map((grant) => viewOfGrants(collection, [grant]))
  const operators = operatorsOf(call, collection)
  return Promise.all(
    operationsOf(collection, operators).map(async (operation) => {
      const { name, when } = operation
      const grants = operators.filter((grant) => allowsOperation(grant, name))
      const isHidden = views.some((view) => hidesCondition(view, operation))
      const filter = allOf([
        plan.filter,
        rowFilterOfAny(call, collection, grants),
        when && !isHidden ? filterOfRule(call, collection, when) : undefined,
      ])
      return { operation: name, count: await countMatching(call, { collection, filter }) }
    }),
  )
}
