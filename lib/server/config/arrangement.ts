import type { Collection, Report } from '../../collections/collection.ts'
import { checkFieldPath, didYouMean } from '../../collections/definitions.ts'
import { iconNames } from '../../collections/options/icon.ts'
import { checkLayout } from '../../collections/options/layout.ts'
import { declaredShapeOf } from '../../collections/secrets/guesses.ts'
import { Refusal } from '../../errors.ts'
import { resolvePath } from '../../fields/paths.ts'
import { readSort } from '../../protocol/names.ts'
import { parseSort } from '../../query/sort.ts'

/** Takes the options that say where a collection, its rows and its fields stand in the console. */
export function applyArrangement(
  collection: Collection,
  { group, icon, sort, layout }: Pick<Collection, 'group' | 'icon' | 'sort' | 'layout'>,
  place: string,
  report: Report,
): void {
  Object.assign(collection, { group, icon, sort, layout })
  if (icon !== undefined && !iconNames.includes(icon))
    report(`${place}.icon`, `"${icon}" is not an icon`, didYouMean(icon, iconNames))
  checkSort(collection, `${place}.sort`, report)
  checkLayout(collection, `${place}.layout`, report)
}

function checkSort(collection: Collection, place: string, report: Report): void {
  const shape = declaredShapeOf(collection.shape)
  const unknown = readSort(collection.sort).find(({ path }) => resolvePath(shape, path, false) === 'unknown')
  if (unknown) return checkFieldPath(collection, unknown.path, place, report)
  try {
    parseSort(collection.sort, { shape, undeclared: false })
  } catch (error) {
    if (!(error instanceof Refusal)) throw error
    report(place, error.message.replace(/\.$/, ''), 'Sort by a stored value that can be read.')
  }
}
