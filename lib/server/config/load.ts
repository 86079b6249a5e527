import { existsSync } from 'node:fs'
import { isAbsolute, resolve } from 'node:path'
import { messageOf } from '../../errors.ts'
import { defineConfig } from './define-config.ts'
import { aliasesFor } from './loading/aliases.ts'
import { decoratorCompiler, type Compiled } from './loading/decorators.ts'
import { chooseMongoose, prepareMongooseOf, watchMongoose } from './loading/mongoose-copies.ts'
import { PlainError } from '../output/plain-error.ts'

const defaultNames = ['ts', 'js', 'mjs', 'cjs'].map((extension) => `fieldbook.config.${extension}`)

/** For a config in a folder that has not installed these. One that has keeps its own copies. */
const lendable: Record<string, () => Promise<unknown>> = {
  fieldbook: async () => ({ defineConfig }),
  'fieldbook/types': () => import('../../types/index.ts'),
}

/** jiti throws at a default export of null. A getter is not read, since it may be part of a circle of imports. */
const WITHOUT_NULL_DEFAULT = `
;if (Object.getOwnPropertyDescriptor(exports ?? {}, 'default')?.value === null) exports.default = undefined`

/** The file that was named, or else the one in the working folder, if there is one. */
export function findConfigFile(named: string | undefined): string | undefined {
  if (named === undefined) return defaultNames.map((name) => resolve(name)).find(existsSync)
  if (!existsSync(named)) throw new PlainError(`There is no config file at ${resolve(named)}.`)
  return resolve(named)
}

export interface Loader {
  /** A file's exports. A path is absolute, or else as the loader's own file would import it. */
  import(path: string): Promise<Record<string, unknown>>
}

/** Loads a project's files as `file` would import them. That file need not exist. */
export async function createLoader(file: string): Promise<Loader> {
  const { createJiti } = await import('jiti')
  const plain = createJiti(file)
  // Models of a Next.js app often import this marker, which throws outside that app's bundler.
  const virtualModules: Record<string, unknown> = { 'server-only': {} }
  for (const [name, lend] of Object.entries(lendable)) {
    if (!plain.esmResolve(name, { try: true })) virtualModules[name] = await lend()
  }

  watchMongoose()
  const chosen = process.env.FIELDBOOK_MONGOOSE
  const alias = { ...aliasesFor(file), ...(chosen && { mongoose: chooseMongoose(chosen, file) }) }
  const copies = new Set([prepareMongooseOf(file)])

  const compileDecorators = decoratorCompiler()
  const compiledFiles = new Map<string, Compiled>()
  const jiti = createJiti(file, {
    virtualModules,
    alias,
    tsconfigPaths: true,
    // What TypeScript makes of a file depends on other files, so only the step after it is cached.
    fsCache: false,
    transform(options) {
      const { filename = file } = options
      copies.add(prepareMongooseOf(filename))
      const compiled = compileDecorators(filename, options.source)
      if (compiled) compiledFiles.set(filename, compiled)
      // A model's hook may import the template of an email.
      const jsx = filename.endsWith('x') && { runtime: 'automatic' as const }
      const code = plain.transform({ ...options, jsx, ...(compiled && { source: compiled.code, ts: false }) })
      return { code: code + WITHOUT_NULL_DEFAULT }
    },
  })

  /** jiti tries a failed file in a second way, which trips over the models of the first and hides the cause. */
  async function importNamingCause(path: string): ReturnType<Loader['import']> {
    try {
      return await jiti.import(path)
    } catch (error) {
      if (!isOverwrite(error)) throw error
      for (const copy of copies) copy.set?.('overwriteModels', true)
      await jiti.import(path).finally(() => copies.forEach((copy) => copy.set?.('overwriteModels', false)))
      throw error
    }
  }

  return {
    async import(path) {
      try {
        if (isAbsolute(path)) copies.add(prepareMongooseOf(path))
        return await importNamingCause(path)
      } catch (error) {
        if (error instanceof PlainError) throw error
        throw new PlainError(
          `${path} could not be loaded: ${messageOf(error)}${placeOf(error, compiledFiles)}`,
          {
            cause: error,
          },
        )
      }
    },
  }
}

export function isOverwrite(error: unknown): boolean {
  return Object(error).name === 'OverwriteModelError'
}

export async function loadConfigFile(file: string): Promise<unknown> {
  const exported = await (await createLoader(file)).import(file)
  return exported?.default ?? exported
}

/** The first line of the stack that is in the user's own code. */
function placeOf(error: unknown, compiledFiles: Map<string, Compiled>): string {
  const frames = error instanceof Error ? (error.stack ?? '').split('\n') : []
  const place = frames.find(
    (line) => /^\s+at .*:\d+/.test(line) && !/node_modules|node:|[\\/]dist[\\/]/.test(line),
  )
  if (!place) return ''
  const [file, compiled] = [...compiledFiles].find(([one]) => place.includes(`${one}:`)) ?? []
  if (!compiled) return `\n${place}`
  const line = compiled.sourceLineOf(Number(/:(\d+):\d+\)?$/.exec(place)?.[1]))
  return `\n    at ${file}${line ? `:${line}` : ''}`
}
