import { MongoServerError, type CollationOptions } from 'mongodb'
import type { Collection } from '../../collections/collection.ts'
import { Refusal } from '../../errors.ts'
import { sameValue } from '../../fields/bson/stored.ts'
import { itemShapes, resolvePath } from '../../fields/paths.ts'
import { concreteShapes } from '../../fields/registry.ts'
import { NOTHING } from '../../query/conditions.ts'
import { withExactText } from '../../query/exact-text.ts'
import type { Call } from '../call.ts'
import { documentsOf, indexesOf } from '../store.ts'
import type { ReadPlan } from './plan.ts'

/** Under this many documents, a sort is quick without an index. */
const INDEX_FROM_DOCUMENTS = 10_000
const MOST_REMEMBERED = 1000
const BAD_VALUE = 2

/** Whether MongoDB has a locale, by the name that it would give it. */
const supported = new Map<string, boolean>()

/** The locale that a plan's text is to be sorted in, as MongoDB names it. Undefined where it keeps its own order. */
export async function sortingLocale(
  call: Call,
  plan: ReadPlan,
  tag: string | undefined,
): Promise<string | undefined> {
  if (tag === undefined) return undefined
  const names = namesOf(tag)
  const { collation, storage } = plan.collection
  if (collation || storage.collation || storage.kind === 'view' || !sortsText(plan)) return undefined
  if (!withExactText(plan.filter) || (await wouldCostIndex(call, plan))) return undefined
  for (const name of names) if (await isSupported(call, plan.collection, name)) return name
  return 'en'
}

/**
 * The same documents, with their text in a locale's order. It is only for finding them: any other condition, such as
 * a row rule that decides which fields show, must be matched with the plan that it was made from.
 */
export function inLocale(plan: ReadPlan, locale: string | undefined): ReadPlan {
  if (locale === undefined) return plan
  const filter = withExactText(plan.filter)
  if (!filter) throw new Refusal('bad_query', 'Query `cursor` is not valid for this filter. Start again.')
  return { ...plan, filter, collection: { ...plan.collection, collation: collationIn(locale) } }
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

function sortsText({ sort, view }: ReadPlan): boolean {
  // `_id` ends every sort, and is left to its index where it stands alone.
  return sort.slice(0, -1).some(({ path }) => {
    const resolved = resolvePath(view.shape, path, false)
    const shapes = typeof resolved === 'string' ? [] : itemShapes(resolved.shapes).flatMap(concreteShapes)
    return typeof resolved === 'string' || shapes.some(({ kind }) => kind.comparisons.includes('pattern'))
  })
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
