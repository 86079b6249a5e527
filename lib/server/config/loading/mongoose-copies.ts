// Plain CommonJS files, ES modules and plugins are loaded by Node.js and not by jiti, so this works on Node's own loaders.
// Webpack, which bundles this file for plain Next.js, would rewrite an imported `createRequire`.
import Module, { register } from 'node:module'
import { dirname } from 'node:path'
import { pathToFileURL } from 'node:url'
import type { Mongoose } from 'mongoose'
import { disarmIndexBuilds } from '../../../collections/models/internals/connections.ts'
import { PlainError } from '../../output/plain-error.ts'
import { actAsMongoose5, refuseMongoose5 } from './mongoose-5.ts'

type Resolve = (request: string, parent: NodeJS.Module | undefined, ...rest: unknown[]) => string

const MONGOOSE = /^mongoose(?=$|\/)/
const ownRequire = Module.createRequire(import.meta.url)

const MODULE_HOOKS = `
let chosen
export const initialize = (data) => void (chosen = data)
export const resolve = (specifier, context, next) =>
  ${MONGOOSE}.test(specifier) && !context.parentURL?.startsWith(chosen.exceptUnder)
    ? next(specifier.replace('mongoose', chosen.name), { ...context, parentURL: chosen.parentURL })
    : next(specifier, context)`

let chosenFolder: string | undefined
let isWatching = false

/** Has `mongoose` mean this package, for all but Fieldbook itself. Gives its folder. */
export function chooseMongoose(name: string, file: string): string {
  try {
    chosenFolder = dirname(Module.createRequire(file).resolve(`${name}/package.json`))
  } catch (cause) {
    throw new PlainError(
      `The package "${name}", named by --mongoose or FIELDBOOK_MONGOOSE, is not installed in ${dirname(file)}.`,
      { cause },
    )
  }
  const mongoose: Mongoose = Module.createRequire(file)(name)
  if (!mongoose.Mongoose) {
    throw new PlainError(`The package "${name}", named by --mongoose or FIELDBOOK_MONGOOSE, is not Mongoose.`)
  }
  actAsMongoose5(mongoose)
  const data = { name, parentURL: pathToFileURL(file).href, exceptUnder: `${dirname(import.meta.url)}/` }
  register(`data:text/javascript,${encodeURIComponent(MODULE_HOOKS)}`, { data })
  return chosenFolder
}

/** Lends our copy to a folder that has none, and keeps each copy that is loaded, as in a monorepo's package, from building indexes. */
export function watchMongoose(): void {
  if (isWatching) return
  isWatching = true
  const ownFolder = dirname(ownRequire.resolve('mongoose/package.json'))

  const resolve: Resolve = Reflect.get(Module, '_resolveFilename')
  const resolveMongoose: Resolve = (request, ...rest) => {
    if (!MONGOOSE.test(request)) return resolve.call(Module, request, ...rest)
    const within = (folder: string): string =>
      resolve.call(
        Module,
        request.replace(MONGOOSE, () => folder),
        ...rest,
      )
    if (chosenFolder) return within(chosenFolder)
    try {
      return resolve.call(Module, request, ...rest)
    } catch {
      return within(ownFolder)
    }
  }
  Reflect.set(Module, '_resolveFilename', resolveMongoose)

  const load = ownRequire.extensions['.js']
  ownRequire.extensions['.js'] = (module, file) => {
    load(module, file)
    // jiti throws when it imports such a file, and then runs it again.
    if (module.exports === null && !file.includes('node_modules')) module.exports = undefined
    if (/[\\/]mongoose[^\\/]*[\\/]index\.js$/.test(file)) disarmIndexBuilds(module.exports ?? {})
  }
}

/** Refuses the copy that this file would get if it is too old, and else disarms it. */
export function prepareMongooseOf(file: string): Partial<Mongoose> {
  const mongoose: Partial<Mongoose> = Module.createRequire(file)('mongoose')
  refuseMongoose5(mongoose)
  disarmIndexBuilds(mongoose)
  return mongoose
}
