import { documentOf } from '../../fields/bson/bson-reader.ts'
import type { View } from '../../access/view.ts'
import type { Collection } from '../../collections/collection.ts'
import { yieldIfBusy } from '../../fields/yield-if-busy.ts'
import { pointerTo } from '../../fields/patches/json-patch.ts'
import { topFields } from '../../fields/members.ts'
import { notesOf } from '../../fields/notes.ts'
import { isIndex, isPlainObject, put, valueAt } from '../../fields/objects.ts'
import { Refusal } from '../../errors.ts'
import { identityOf, type StoredDocument } from '../../fields/bson/stored.ts'
import { walk, withoutConcealed } from '../../fields/walk.ts'
import type { JsonObject } from '../../protocol/json.ts'
import type { Display } from '../../protocol/replies.ts'
import type { ReferenceShape } from '../../protocol/shape.ts'
import type { Call } from '../call.ts'
import { collectionWithKey } from '../collections.ts'
import { unlessRefused } from '../permit.ts'
import type { Step, Steps } from './steps.ts'
import { findTargets, groupTargets, MOST_LOOKED_UP, type ChargeAllowance, type Target } from './targets.ts'
import { PopulateLimitExceeded } from './streaming/weight.ts'

/** A document on its way out. */
export interface Row {
  stored: StoredDocument
  view: View
  item: JsonObject
  references: Display['references']
  /** Top-level fields that the item does not hold whole. */
  abridged?: string[]
  /** The weight of the documents that were put into the item. */
  added: number
}

interface FoundReference {
  row: Row
  path: string[]
  value: unknown
  isPopulated: boolean
}

/** A document's further references keep their ids, and get no link. */
const MOST_LINKS = 5000
/** What it takes to follow one reference, whether or not its target is there. */
const POINTER_WEIGHT = 200

/** Which references get a link: all, those that a step names, or none. */
type Linked = 'all' | 'named' | 'none'

interface Following {
  call: Call
  linked: Linked
  spend: ChargeAllowance
}

/** Gives references their links, or puts the documents in their place. Each relation takes one query. */
export function resolveRelations(
  call: Call,
  view: View,
  rows: Row[],
  steps: Steps,
  options: { display?: boolean; allowance?: number },
): Promise<void> {
  const { populateBytes } = call.runtime.limits
  let left = Math.min(options.allowance ?? populateBytes, populateBytes)
  const spend: ChargeAllowance = (weight) => {
    if ((left -= weight) < 0) throw new PopulateLimitExceeded(populateBytes)
  }
  return follow({ call, spend, linked: options.display ? 'all' : 'none' }, [view], rows, steps)
}

async function follow(following: Following, views: View[], rows: Row[], steps: Steps): Promise<void> {
  const { call, spend, linked } = following
  const relations = new Map<
    string,
    { to: Collection; field: string; onward?: Steps; pointings: FoundReference[] }
  >()
  for (const row of rows) {
    const visible = withoutConcealed(row.stored, row.view.shape) as StoredDocument
    let links = 0
    await yieldIfBusy()
    walk({ value: visible, shape: row.view.shape, path: [] }, ({ value, shape, path }) => {
      if (path.length === 1 && row.abridged?.includes(path[0] ?? '')) return false
      if (shape.kind !== 'reference' || value === null || value === undefined) return shape.kind !== 'any'
      const name = path.filter((key) => !isIndex(key)).join('.')
      const step = steps.get(name)
      const isPopulated = step?.through !== undefined
      const isLinked = linked === 'all' || (linked === 'named' && step !== undefined)
      const to =
        isPopulated || (isLinked && ++links <= MOST_LINKS) ? targetOf(call, shape, visible, path) : undefined
      if (!to) return false
      if (isPopulated) {
        spend(POINTER_WEIGHT)
        row.added += POINTER_WEIGHT
      }
      const field = shape.foreignField ?? '_id'
      // Documents that a path goes on through are changed by it, so no other reference shares them.
      const onward = step?.onward.size ? step.onward : undefined
      const key = `${to.name} ${field} ${onward ? name : ''}`
      const relation = relations.get(key) ?? { to, field, onward, pointings: [] }
      relations.set(key, relation)
      relation.pointings.push({ row, path, value, isPopulated })
      return false
    })
  }
  const virtuals = views.flatMap(({ shape }) => topFields(shape).filter((field) => notesOf(field).lookup))
  await Promise.all([
    ...[...relations.values()].map(async ({ to, field, onward, pointings }) => {
      const isPopulated = pointings.some((pointing) => pointing.isPopulated)
      const values = pointings.map(({ value }) => value)
      const finding = findTargets(call, to, field, values, isPopulated ? spend : undefined, [
        ...(onward?.keys() ?? []),
      ])
      const targets = await (isPopulated ? finding : finding.catch(unlessRefused))
      if (targets && onward) await goOn(following, [...targets.values()], onward)
      for (const pointing of pointings) attach(pointing, targets?.get(identityOf(pointing.value)), spend)
    }),
    ...[...new Set(virtuals.map(({ name }) => name))].map(async (name) => {
      const step = steps.get(name)
      if (step) await lookUp(following, name, rows, step)
      else if (linked === 'all') await lookUp(following, name, rows).catch(unlessRefused)
    }),
  ])
}

/** Takes the next steps from some targets, which then weigh what was added to them too. */
async function goOn(following: Following, targets: Target[], steps: Steps): Promise<void> {
  const rows = new Map<Target, Row>()
  for (const target of new Set(targets)) {
    const { item, source } = target
    if (item && source)
      rows.set(target, {
        stored: documentOf(source.bytes),
        view: source.view,
        item,
        references: {},
        added: 0,
      })
  }
  const views = new Set([...rows.values()].map(({ view }) => view))
  const linked = following.linked === 'none' ? 'none' : 'named'
  await follow({ ...following, linked }, [...views], [...rows.values()], steps)
  for (const [target, { added, references }] of rows)
    Object.assign(target, { weight: target.weight + added, references })
}

export function targetOf(
  call: Call,
  shape: ReferenceShape,
  stored: StoredDocument,
  path: string[],
): Collection | undefined {
  const choose = notesOf(shape).targetOf
  return choose
    ? collectionWithKey(call, choose(stored, path))
    : call.runtime.collections.get(shape.to[0] ?? '')
}

/** A reference whose target is gone or out of reach keeps its id. */
function attach(
  { row, path, isPopulated }: Omit<FoundReference, 'value'>,
  target: Target | undefined,
  spend: ChargeAllowance,
): void {
  row.references[pointerTo(path)] = target?.link ?? null
  const holder = valueAt(row.item, path.slice(0, -1))
  if (!isPopulated || !target?.item || !(isPlainObject(holder) || Array.isArray(holder))) return
  // Its first place was paid for when it was read.
  if (target.isPlaced) spend(target.weight)
  target.isPlaced = true
  row.added += target.weight
  for (const [pointer, link] of Object.entries(target.references ?? {}))
    row.references[pointerTo(path) + pointer] = link
  put(holder as JsonObject, path.at(-1) ?? '', target.item)
}

/** Fills in a populate virtual, for the rows that show it. */
async function lookUp(
  following: Following,
  name: string,
  all: Row[],
  { through, onward }: Step = { onward: new Map() },
): Promise<void> {
  const { call, spend } = following
  const isPopulated = through !== undefined
  const lookupOf = (row: Row): ReturnType<typeof notesOf>['lookup'] => {
    const field = topFields(row.view.shape).find((one) => one.name === name)
    return field && notesOf(field).lookup
  }
  const rows = all.filter(lookupOf)
  const lookup = rows[0] && lookupOf(rows[0])
  const from = collectionWithKey(call, lookup?.from)
  if (!lookup || !from) return
  const valuesOf = ({ stored }: Row): unknown[] =>
    [valueAt(stored, lookup.localField.split('.')) ?? []].flat()
  const groups = await groupTargets(
    call,
    from,
    lookup,
    rows.flatMap(valuesOf),
    isPopulated ? spend : undefined,
    [...onward.keys()],
  )
  if (
    through === 'select' &&
    lookup.gives === 'many' &&
    [...groups.values()].some(({ count }) => count > MOST_LOOKED_UP)
  ) {
    throw new Refusal(
      'over_limit',
      `A document has more than ${MOST_LOOKED_UP} in "${name}", so its fields cannot be selected. Read ${from.pluralTitle} instead.`,
    )
  }
  if (onward.size > 0)
    await goOn(
      following,
      [...groups.values()].flatMap(({ targets }) => targets),
      onward,
    )
  for (const row of rows) {
    const found = valuesOf(row).flatMap((value) => groups.get(identityOf(value)) ?? [])
    const targets = found.flatMap((group) => group.targets)
    const ids = targets.map(({ id }) => id)
    const total = found.reduce((sum, { count }) => sum + count, 0)
    row.item[name] = { count: total, one: ids[0] ?? null, many: ids }[lookup.gives]
    for (const [index, target] of targets.entries()) {
      attach(
        { row, path: lookup.gives === 'one' ? [name] : [name, String(index)], isPopulated },
        target,
        spend,
      )
    }
  }
}
