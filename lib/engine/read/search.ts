import { rowFilterOf } from '../../access/rows.ts'
import { viewOfGrants, type View } from '../../access/view.ts'
import type { Collection } from '../../collections/collection.ts'
import { resolvePath } from '../../fields/paths.ts'
import type { ReferenceShape } from '../../protocol/shape.ts'
import { allOf, anyOf, type Condition } from '../../query/conditions.ts'
import { fieldAt, storedFieldAt } from '../../query/field-scope.ts'
import { searchablePaths, withWord, type SearchedField } from '../../query/search.ts'
import type { Call } from '../call.ts'
import { unlessRefused } from '../permit.ts'
import { labelPathOf } from '../presentation.ts'
import { keyShapesOf, mixesIdForms } from '../references/id-forms.ts'
import { hasOneMeaning } from './joins/follow.ts'
import { joinOn } from './joins/join.ts'
import type { PlanRead, TargetPlan } from './joins/planner.ts'

/** Documents that hold each word, in a field that this view shows or in the label of a reference that it shows. */
export async function withWords(
  call: Call,
  plan: PlanRead,
  { collection, view }: Pick<TargetPlan, 'collection' | 'view'>,
  words: string[],
): Promise<Condition> {
  if (words.length === 0) return {}
  const fields = searchablePaths(view.shape)
  const labels: ((word: string) => Condition)[] = []
  for (const { path: localField, shape, inList } of fields) {
    if (shape.kind !== 'reference') continue
    const { foreignField = '_id' } = shape
    for (const to of shape.to) {
      const target = call.runtime.collections.get(to)
      const uses = foreignField === '_id' ? [] : [foreignField]
      const readable = target && (await plan(call, target, { uses }).catch(unlessRefused))
      if (!readable || labelFields(target, readable.view).length === 0) continue
      const isChosen = inList ? undefined : choosing(target, shape, view)
      if (!isChosen && !hasOneMeaning(fieldAt(view, localField), target)) continue
      const mixesIds = mixesIdForms([shape], keyShapesOf(target, foreignField))
      labels.push((word) => {
        const labelled = { collection: target, filter: withWordInLabel(call, readable, word) }
        return allOf([isChosen, joinOn({ to, localField, foreignField, isList: inList, mixesIds }, labelled)])
      })
    }
  }
  const holding = (word: string): Condition =>
    anyOf([withWord(word, fields, collection.idShape), ...labels.map((inLabel) => inLabel(word))])
  return allOf(words.map(holding))
}

/** Two of the collections that a reference may point into can have the same id. */
function choosing({ key }: Collection, { chosenBy }: ReferenceShape, view: View): Condition | undefined {
  const isVisible = chosenBy && typeof resolvePath(view.shape, chosenBy, false) !== 'string'
  return isVisible ? { [chosenBy]: key } : undefined
}

/** Each role has its own label, for its own rows. */
function withWordInLabel(call: Call, { collection, filter, grants }: TargetPlan, word: string): Condition {
  const byRole = grants.map((grant) =>
    allOf([
      grants.length > 1 ? rowFilterOf(call, collection, grant) : undefined,
      withWord(word, labelFields(collection, viewOfGrants(collection, [grant])), collection.idShape),
    ]),
  )
  return allOf([filter, anyOf(byRole)])
}

function labelFields(collection: Collection, view: View): SearchedField[] {
  const label = labelPathOf(collection, view.shape)?.join('.')
  if (label === undefined) return []
  try {
    const { path, shapes } = storedFieldAt(view, label)
    return shapes.map((shape) => ({ path, shape }))
  } catch (error) {
    // A label that is not stored, such as a virtual `fullName`, is looked for in the names that are.
    return unlessRefused(error) ?? searchablePaths(view.shape).filter(({ path }) => /name/i.test(path))
  }
}
