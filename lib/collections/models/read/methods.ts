import type { AnyModel } from '../../collection.ts'
import type { Run } from '../../options/operations.ts'
import { schemaOf } from '../internals/schemas.ts'

const wordsIn = (code: unknown): string[] => String(code).match(/[\p{ID_Continue}$]+/gu) ?? []

/**
 * The deselected paths that neither a method nor the methods that it calls name. The application must select
 * the others to call it. These stay unloaded, or a save hook could take a stored hash for a new password.
 */
export function unnamedBy(model: AnyModel, method: string | Run, deselected: string[]): string[] {
  const variants = [model, ...Object.values(model.discriminators ?? {})]
  const methods = variants.flatMap((variant) => Object.entries(schemaOf(variant).methods))
  const words = new Set(typeof method === 'string' ? [method] : wordsIn(method))
  // The iterator also visits what is added meanwhile.
  for (const word of words) {
    for (const [, code] of methods.filter(([name]) => name === word))
      for (const named of wordsIn(code)) words.add(named)
  }
  return deselected.filter((path) => !words.has(path.split('.').at(-1) ?? path))
}
