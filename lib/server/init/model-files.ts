// Chooses the files to load by their text alone, since to load a file is to run it.
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { createJiti } from 'jiti'
import { aliasesFor } from '../config/loading/aliases.ts'
import { shortPath, type Manifest, type Project } from './project.ts'

/** A file that is left out, and why. */
export interface Failure {
  file: string
  cause: string
}

/** `model(name, schema)`, and not the `model(name)` that fetches one. */
export const REGISTERS = /\b(model|discriminator)\)?\s*(<[^()]*>)?\(\s*[^(),]+,/
const DEFINES =
  /\bSchema\s*(<[^()]*>)?\(|\bcreateForClass\(|\bcreateConnection\(|@\w*[pP]rop\(|\bget\w*ModelForClass\b/
const PASSES_MODEL_NAME = /\(\s*['"][A-Z]\w*['"]\s*,/
const ADDS_PLUGIN = /\b(mongoose|connection|conn)\.plugin\(/
/** Not within a function, so that to import the file is enough. */
export const ADDS_PLUGIN_ON_LOAD = /^mongoose\.plugin\(/m
const MODEL_PLACE = /(^|\/)(models?|schemas?|entities)\/|[.-](model|schema|entity)\.\w+$/i
const MONGOOSE = /^(mongoose|@nestjs\/mongoose|@typegoose\/typegoose)$/
const IMPORT = /\b(?:(?:import|export)\s(?!type\s)[^'"();=]*?from|import|require\s*\()\s*['"]([^'"\n]+)['"]/g

const SCRIPT_PLACE =
  /(^|\/)(bin|scripts?|seeds?|seeders?|migrations?)\/|(^|[/.-])(seed(s|er)?|migrate)([.-][^/]*)?\.\w+$/i
const STARTS = /^#!|\.listen\(|\bNestFactory\.create/
const ACTS = /\bconnect\(|\bprocess\.argv\b/
const EXPORTS = /^\s*export\b|\bexports\b/m
const RUNNER = /\b(?:node|nodemon|tsx|ts-node[\w-]*|babel-node|node-dev|bun|pm2[\w-]*|forever)\s([^&|;]*)/g
const NOT_THE_PROGRAM = /(^|\s)((-r|--require|--import)\s+\S+|(-w|--watch)\s+(\.\/)?[^\s.]+(?!\S))/g

interface ModelFiles {
  files: string[]
  failures: Failure[]
  /** The files that add a global plugin, and that these imports do not lead to. */
  pluginsMissedBy(imports: string[]): string[]
}

export function isInModelPlace({ root }: Project, file: string): boolean {
  return MODEL_PLACE.test(shortPath(root, file))
}

export function findModelFiles(project: Project): ModelFiles {
  const { root, sources } = project
  const importsOf = importReader(project)
  const reachedFrom = (file: string): string[] => {
    const reached = new Set([file])
    for (const one of reached) for (const imported of importsOf(one)) reached.add(imported)
    return [...reached]
  }
  const started = new Set([...project.manifests].flatMap(([folder, one]) => startedBy(folder, one)))
  const isScript = (file: string): boolean =>
    SCRIPT_PLACE.test(shortPath(root, file)) && !isInModelPlace(project, file)
  const isProgram = (file: string): boolean =>
    sources.has(file) && (started.has(stemOf(file)) || STARTS.test(sources.get(file) ?? '') || isScript(file))

  const callsWrapper = wrapperCall(project)
  // A wrapper that is a class or a default export has no name to look for.
  const wrappers = new Set([...sources].flatMap(([file, text]) => (wrappersIn(text).length > 0 ? file : [])))
  const files: string[] = []
  const failures: Failure[] = []
  for (const [file, text] of sources) {
    const registers = REGISTERS.test(text) || callsWrapper?.test(text)
    const defines =
      registers ||
      DEFINES.test(text) ||
      ADDS_PLUGIN_ON_LOAD.test(text) ||
      (wrappers.size > 0 && PASSES_MODEL_NAME.test(text) && importsOf(file).some((one) => wrappers.has(one)))
    if (isScript(file) || !(defines || isInModelPlace(project, file))) continue
    const reached = reachedFrom(file)
    // A factory may be handed Mongoose, and import nothing.
    if (!reached.some((name) => MONGOOSE.test(name)) && !(registers && /schema/i.test(text))) continue
    // A one-off script may lie anywhere.
    const isOneOff = ACTS.test(text) && !EXPORTS.test(text) && !isInModelPlace(project, file)
    const program = isOneOff ? file : reached.find(isProgram)
    if (!program) files.push(file)
    else if (program !== file)
      failures.push({ file, cause: `it imports ${shortPath(root, program)}, an entry point or a script` })
    else if (registers && DEFINES.test(text))
      failures.push({
        file,
        cause: 'it is an entry point or a script. Move its models to a file of their own',
      })
  }
  const comesLater = (file: string): number => Number(!ADDS_PLUGIN_ON_LOAD.test(sources.get(file) ?? ''))
  return {
    files: files.sort().sort((a, b) => comesLater(a) - comesLater(b)),
    failures,
    pluginsMissedBy(imports) {
      const reached = new Set(imports.flatMap(reachedFrom))
      return [...sources].flatMap(([file, text]) =>
        ADDS_PLUGIN.test(text) && !reached.has(file) ? file : [],
      )
    },
  }
}

/** Gives what a file imports: the project's own files by their paths, and packages by their names. */
function importReader({ root, sources }: Project): (file: string) => string[] {
  const alias = aliasesFor(join(root, 'package.json'))
  const known = new Map<string, string[]>()
  const read = (file: string): string[] => {
    const names = [...(sources.get(file) ?? '').matchAll(IMPORT)].map(([, name = '']) => name)
    if (names.length === 0) return []
    const resolver = createJiti(file, { alias, tsconfigPaths: true, fsCache: false })
    return names.map((name) => {
      const url = MONGOOSE.test(name) ? undefined : resolver.esmResolve(name, { try: true })
      return url?.startsWith('file:') ? fileURLToPath(url) : name
    })
  }
  return (file) => known.get(file) ?? known.set(file, read(file)).get(file) ?? []
}

/** The names of the team's own functions that take a name, and register a model under it. */
function wrappersIn(text: string): string[] {
  const wrapper =
    /(?:function\s+(\w+)|(\w+)\s*[=:]\s*(?:function\s*)?|\b(constructor))\s*(?:<[^()]*>)?\(([^()]*)\)/g
  const [, parameter] = /\bmodel\s*(?:<[^()]*>)?\(\s*(\w+)\s*,/.exec(text) ?? []
  if (!parameter) return []
  return [...text.matchAll(wrapper)]
    .filter(({ 4: parameters = '' }) => parameters.split(/\W+/).includes(parameter))
    .flatMap(([, declared, assigned, ofClass]) => declared ?? assigned ?? ofClass ?? [])
}

function wrapperCall({ sources }: Project): RegExp | undefined {
  const names = [...sources.values()].flatMap(wrappersIn).filter((name) => name !== 'constructor')
  return names.length > 0
    ? new RegExp(`\\b(${names.join('|')})\\s*(<[^()]*>)?\\((\\s*\\w+,)?\\s*(['"{]|[A-Z])`)
    : undefined
}

function startedBy(folder: string, { main, bin = {}, scripts = {}, exports, types }: Manifest): string[] {
  const run = Object.values(scripts)
    .flatMap((script) => [...String(script).matchAll(RUNNER)])
    .flatMap(([, words = '']) => words.replace(NOT_THE_PROGRAM, '').split(/[\s'"]+/))
    .filter(Boolean)
  // The `main` of a monorepo's library is there to be imported.
  const isLibrary =
    !scripts.start && Boolean(exports ?? types ?? /(^|[\\/])(packages|libs)[\\/][^\\/]+$/.exec(folder))
  const named = [...run, ...(typeof bin === 'string' ? [bin] : Object.values(bin))]
  if (main && !isLibrary) named.push(main)
  return named
    .flatMap((path) => [path, `${path}/index`])
    .flatMap((path) => [
      path,
      ...['src/', ''].map((source) => path.replace(/^(\.\/)?(dist|build)\//, source)),
    ])
    .map((path) => stemOf(join(folder, path)))
}

function stemOf(file: string): string {
  return file.replace(/\.[cm]?[jt]s$/, '')
}
