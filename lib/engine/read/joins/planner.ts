import type { Grant, View } from '../../../access/view.ts'
import type { Collection } from '../../../collections/collection.ts'
import { Refusal } from '../../../errors.ts'
import { isIndex, type Members } from '../../../fields/objects.ts'
import type { AskedJoin } from '../../../query/asked-joins.ts'
import type { Condition } from '../../../query/conditions.ts'
import { storedFieldAt, type FieldScope } from '../../../query/field-scope.ts'
import { hopOn, type Hop, type Relation } from '../../../query/hops.ts'
import { requireOrdered, type SortKey } from '../../../query/sort.ts'
import type { Call } from '../../call.ts'
import { refuseHiddenReads } from '../named-filter.ts'
import type { ReadQuery } from '../query.ts'
import { follow, further, newTrail, type Trail } from './follow.ts'
import { joinOf, joinOn, joinsIn, replacingJoins, type JoinedValue } from './join.ts'

export interface TargetPlan {
  collection: Collection
  filter: Condition
  grants: Grant[]
  view: View
}

/** `planRead`, which itself plans joins. */
export type PlanRead = (call: Call, collection: Collection, query: ReadQuery) => Promise<TargetPlan>

/** What `parseWhere` leaves for a join, until `JoinPlanner` has checked it. */
export const unplanned = (asked: AskedJoin): Condition => ({ $join: asked })

/** Plans each other collection that a query reaches as a read of its own, so that every rule of that one holds. */
export class JoinPlanner {
  readonly #call: Call
  readonly #planRead: PlanRead
  readonly #from: { collection: Collection; view: FieldScope }
  readonly #trail: Trail

  constructor(
    call: Call,
    plan: PlanRead,
    from: { collection: Collection; view: FieldScope },
    trail = newTrail(),
  ) {
    this.#call = call
    this.#planRead = plan
    this.#from = from
    this.#trail = trail
  }

  async condition(parsed: Condition, params?: Members): Promise<Condition> {
    const planned = new Map<AskedJoin, Condition>()
    for (const asked of joinsIn<AskedJoin>(parsed)) {
      const { relation, plan } = await this.#target(asked, params)
      planned.set(asked, joinOn(relation, plan))
    }
    return planned.size > 0
      ? replacingJoins<AskedJoin>(parsed, (asked) => planned.get(asked) as Condition)
      : parsed
  }

  /** The values of other documents that a sort needs. */
  async sortValues(sort: SortKey[]): Promise<JoinedValue[]> {
    const joined: JoinedValue[] = []
    for (const { hop, path } of sort) {
      if (!hop) continue
      const [name, one] = [`${hop.name}.${hop.rest}`, await this.value(hop, path)]
      if (one.isList)
        throw new Refusal('bad_query', `"${name}" goes through a list, so it cannot be sorted by.`)
      requireOrdered(name, one.value.shapes)
      joined.push(one)
    }
    return joined
  }

  async value(hop: Hop, as: string): Promise<JoinedValue> {
    const { relation, plan, trail } = await this.#target({ hop, where: undefined }, undefined, [hop.rest])
    const next = hopOn(plan.view, hop.rest)
    const beyond = next && (await new JoinPlanner(this.#call, this.#planRead, plan, trail).value(next, as))
    const value = beyond ? { ...beyond.value, path: as } : storedFieldAt(plan.view, hop.rest)
    if (value.path.split('.').some(isIndex))
      throw new Refusal(
        'bad_query',
        `"${hop.name}.${hop.rest}" names a position in a list of another document.`,
      )
    const isList = hop.isList || (beyond ? beyond.isList : value.inList)
    return { ...joinOf(relation, plan), as, value, further: beyond, isList }
  }

  async #target(
    asked: AskedJoin,
    params?: Members,
    shown: string[] = [],
  ): Promise<{ relation: Relation; plan: TargetPlan; trail: Trail }> {
    const trail = further(this.#trail)
    const { relation, target, uses } = follow(this.#call, this.#from.collection, this.#from.view, asked)
    const query = { where: asked.where, params, uses: [...uses, ...shown], trail }
    const plan = await this.#planRead(this.#call, target, query).catch((error: unknown) => {
      if (!(error instanceof Refusal && error.code === 'bad_query')) throw error
      throw new Refusal('bad_query', `In ${target.pluralTitle}: ${error.message}`, { issues: error.issues })
    })
    if (relation.match) refuseHiddenReads({ where: relation.match }, plan.view)
    return { relation, plan, trail }
  }
}
