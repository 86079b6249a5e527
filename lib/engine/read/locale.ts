import { MongoServerError, type CollationOptions } from 'mongodb'
import type { Collection } from '../../collections/collection.ts'
import { Refusal } from '../../errors.ts'
import { sameValue } from '../../fields/bson/stored.ts'
import { anyShape } from '../../fields/members.ts'
import { itemShapes, resolvePath } from '../../fields/paths.ts'
import { concreteShapes } from '../../fields/registry.ts'
import type { Shape } from '../../protocol/shape.ts'
import { NOTHING } from '../../query/conditions.ts'
import { withExactText } from '../../query/exact-text.ts'
import type { Call } from '../call.ts'
import { documentsOf, indexesOf } from '../store.ts'
import { INDEX_FROM_DOCUMENTS } from './first-order.ts'
import type { JoinedValue } from './joins/join.ts'
import { matchingOf } from './joins/matching.ts'
import type { ReadPlan } from './plan.ts'

const MOST_REMEMBERED = 1000
const BAD_VALUE = 2

/** Whether MongoDB has a locale, by the name that it would give it. */
const supported = new Map<string, boolean>()

/**
 * The same documents with their text in a language's order, or the plan itself where that cannot be had. It is only for
 * finding them: a row rule that decides which fields show must still be matched with the plan that it was made from.
 * `isResumed` says that a cursor was made in this locale, and is of no use in another order.
 */
export async function inLocale(
  call: Call,
  plan: ReadPlan,
  tag: string | undefined,
  isResumed = false,
): Promise<ReadPlan & { locale?: string }> {
  if (tag === undefined) return plan
  const names = namesOf(tag)
  const { collection } = plan
  if (!sortsText(plan) || hasOwnCollation(collection)) return plan
  if (!isResumed && (await wouldCostIndex(call, plan))) return plan
  // A lookup would run under the collation too, so a filter's joins must come down to keys.
  const matching = await matchingOf(call, { collection, filter: plan.filter })
  const filter = matching.isPlain ? withExactText(matching.filter) : undefined
  const locale = await firstSupported(call, collection, names)
  const joined = plan.joined.flatMap((value) => joinedIn(value, locale) ?? [])
  if (filter && joined.length === plan.joined.length)
    return { ...plan, locale, filter, joined, collection: { ...collection, collation: collationIn(locale) } }
  if (isResumed) throw new Refusal('bad_query', 'Query `cursor` is not valid for this filter. Start again.')
  return plan
}

function hasOwnCollation({ collation, storage }: Collection): boolean {
  return Boolean(collation ?? storage.collation) || storage.kind === 'view'
}

/** Undefined where targets are found by a text, since a collation would change which, and do without their index. */
function joinedIn(value: JoinedValue, locale: string): JoinedValue | undefined {
  const { collection, foreignField } = value
  const keyShapes = foreignField === '_id' ? [collection.idShape] : shapesAt(collection.shape, foreignField)
  const filter = withExactText(value.filter)
  const further = value.further && joinedIn(value.further, locale)
  if (!filter || hasOwnCollation(collection) || mayBeText(keyShapes) || (value.further && !further))
    return undefined
  return { ...value, filter, further, collection: { ...collection, collation: collationIn(locale) } }
}

function collationIn(locale: string): CollationOptions {
  return { locale, strength: 5, numericOrdering: true, caseFirst: 'upper' }
}

/** What MongoDB may call a language tag, the closest first. */
function namesOf(tag: string): string[] {
  try {
    if (/^[a-z]{2,3}([-_]|$)/i.test(tag)) {
      const locale = new Intl.Locale(tag.replaceAll('_', '-'))
      const { language, script } = locale.maximize()
      const closer = [locale.region, script].flatMap((part) => (part ? `${language}_${part}` : []))
      return [...closer, language]
    }
  } catch {
    // It is refused below.
  }
  throw new Refusal('bad_query', 'Query `locale` must be a language tag, such as `en` or `de-AT`.')
}

function sortsText({ sort, view, joined }: ReadPlan): boolean {
  // `_id` ends every sort, and is left to its index where it stands alone.
  return sort
    .slice(0, -1)
    .some(({ path }) =>
      mayBeText(joined.find(({ as }) => as === path)?.value.shapes ?? shapesAt(view.shape, path)),
    )
}

function shapesAt(shape: Shape, path: string): Shape[] {
  const resolved = resolvePath(shape, path, false)
  return typeof resolved === 'string' ? [anyShape] : resolved.shapes
}

function mayBeText(shapes: Shape[]): boolean {
  return itemShapes(shapes)
    .flatMap(concreteShapes)
    .some(({ kind }) => kind.comparisons.includes('pattern'))
}

/** An index keeps text in the order of its bytes, and a partial one serves only the very condition that it was built on. */
async function wouldCostIndex({ runtime: { store } }: Call, plan: ReadPlan): Promise<boolean> {
  const { collection, filter, sort } = plan
  const comparesText = !sameValue(withExactText(filter), filter)
  const mayBeUsed =
    !store.may('listIndexes', collection.name) ||
    (await indexesOf(store, collection)).some(
      ({ keys, partial }) => typeof keys[sort[0]?.path ?? ''] === 'number' || (partial && comparesText),
    )
  return mayBeUsed && (await documentsOf(store, collection).estimatedDocumentCount()) >= INDEX_FROM_DOCUMENTS
}

async function firstSupported(call: Call, collection: Collection, names: string[]): Promise<string> {
  for (const name of names) if (await isSupported(call, collection, name)) return name
  return 'en'
}

async function isSupported({ runtime }: Call, collection: Collection, locale: string): Promise<boolean> {
  const isKnown =
    supported.get(locale) ??
    (await documentsOf(runtime.store, collection)
      .findOne(NOTHING, { collation: collationIn(locale), maxTimeMS: runtime.limits.queryMs })
      .then(
        () => true,
        (error: unknown) => {
          if (error instanceof MongoServerError && error.code === BAD_VALUE) return false
          throw error
        },
      ))
  if (supported.size < MOST_REMEMBERED) supported.set(locale, isKnown)
  return isKnown
}
