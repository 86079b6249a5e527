import { createRequire } from 'node:module'
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises'
import type { Connection, Mongoose } from 'mongoose'
import type { AnyModel } from '../../collections/collection.ts'
import { familyOf } from '../../collections/models/internals/connections.ts'
import { isModel, isModelHolder } from '../../collections/models/definition.ts'
import { messageOf } from '../../errors.ts'
import { createLoader, isOverwrite } from '../config/load.ts'
import type { Binding, Code, Opened } from './findings.ts'
import { isolateMongoose, isolateProcess } from './isolate.ts'
import type { Order, Progress } from './look.ts'
import { ADDS_PLUGIN_ON_LOAD, isInModelPlace, type Failure } from './model-files.ts'
import { planSteps, type Export } from './steps.ts'

export interface Loaded {
  /** The copy that the config gets. */
  mongoose: Mongoose
  exports: Export[]
  /** Each with the file that was running when it appeared. */
  models: Map<AnyModel, { file: string; amendedIn?: string }>
  imports: string[]
  steps: Code[]
  /** Of files that load, but hold something that could not be made a model. */
  failures: Failure[]
  opened: Map<Connection, Opened>
}

const SECONDS_TO_WAIT = 8
const NAMES_MODEL = /\bmodel\s*(?:<[^()]*>)?\(\s*['"](\w+)['"]\s*,/g

/** Imports the files, and then makes models of the factories, schemas and classes that they export. */
export async function loadModels(
  { project, configFile, files }: Order,
  tell: (progress: Progress) => Promise<unknown>,
): Promise<Loaded> {
  let refusal: string | undefined
  const refuse = (cause: string): void => void (refusal ??= cause)
  isolateProcess(project.root, refuse)
  const loader = await createLoader(configFile)
  const mongoose = defaultOf(await loader.import('mongoose')) as Mongoose
  const loaded: Loaded = {
    mongoose,
    exports: [],
    models: new Map(),
    imports: [],
    steps: [],
    failures: [],
    opened: new Map(),
  }
  const copies = new Set([mongoose, ...files.flatMap(mongooseBeside)])
  let running = ''
  // We cannot see what it would do with the answer.
  const onQuery = (): void => {
    if (!isInModelPlace(project, running)) refuse('it queries the database as it loads, as a script does')
  }
  for (const copy of copies)
    isolateMongoose(copy, { refuse, onQuery, onOpen: (connection, to) => loaded.opened.set(connection, to) })

  /** Runs some of a file's code, and tells whether that registered a model. */
  const run = async (file: string, work: () => unknown, amendedIn?: string): Promise<boolean> => {
    running = file
    await tell({ running })
    refusal = undefined
    try {
      await Promise.race([work(), loseHope()])
      // What it does once it has "connected" is its doing too.
      await nextTurn()
    } catch (error) {
      refuse(causeOf(error, project.root))
    }
    if (refusal !== undefined) await tell({ failure: { file, cause: refusal } })
    const added = modelsOf(copies, loaded.exports).filter((model) => !loaded.models.has(model))
    for (const model of added) loaded.models.set(model, { file, amendedIn })
    return added.length > 0
  }

  for (const file of files) {
    const load = async (): Promise<unknown> =>
      loaded.exports.push(...exportsOf(file, await loader.import(file)))
    const registers = await run(file, load)
    if (registers || ADDS_PLUGIN_ON_LOAD.test(project.sources.get(file) ?? '')) loaded.imports.push(file)
  }
  const planned = planSteps(project, loaded)
  for (const step of planned)
    if ('run' in step && (await run(step.file, () => unlessDone(step.run), step.amendedIn)))
      loaded.steps.push(step.code)
  const names = [...loaded.models.keys()].map(({ modelName }) => modelName)
  loaded.failures = planned.flatMap((step) =>
    'cause' in step && !names.includes(step.model ?? '') ? step : [],
  )
  for (const file of files.filter((one) => !loaded.failures.some((failure) => failure.file === one)))
    for (const [, name = ''] of project.sources.get(file)?.matchAll(NAMES_MODEL) ?? [])
      if (!names.includes(name))
        loaded.failures.push({ file, cause: `it makes ${name} in code that has to be called by hand` })
  return loaded
}

/** In one line, with the place in the project that the loader names. */
function causeOf(error: unknown, root: string): string {
  const [cause = ''] = messageOf(Object(error).cause ?? error).split('\n')
  const lastLine =
    messageOf(error)
      .split('\n')
      .slice(1)
      .findLast((line) => line.includes(root)) ?? ''
  const [place] = /^[^:]+:\d+/.exec(lastLine.split(root)[1] ?? '') ?? []
  return place ? `${cause.trim()} (${root}${place})` : cause
}

/** Another file may have called the factory, or registered the schema. */
function unlessDone(register: () => unknown): void {
  try {
    register()
  } catch (error) {
    if (!isOverwrite(error)) throw error
  }
}

/** Counts in steps, so that the time in which a compiler holds the process does not count. */
async function loseHope(): Promise<never> {
  for (let second = 0; second < SECONDS_TO_WAIT; second++) await sleep(1000)
  throw new Error(`it was still waiting for something after ${SECONDS_TO_WAIT} seconds`)
}

/** A package of a monorepo may have a copy of its own. */
function mongooseBeside(file: string): Mongoose[] {
  try {
    return [createRequire(file)('mongoose')]
  } catch {
    return []
  }
}

function defaultOf(module: unknown): unknown {
  return Reflect.get(Object(module), 'default') ?? module
}

function exportsOf(from: string, module: unknown): Export[] {
  const main = defaultOf(module)
  // With `module.exports = User`, the members of the model would pass for exports.
  const isWhole = isModel(module) || isModelHolder(module)
  const names = isWhole ? [] : Object.keys(Object(module)).filter((name) => /^(?!default$)\w+$/.test(name))
  const binding = (name: string): Binding => ({ from, name })
  return [
    ...names.map((name) => ({ binding: binding(name), value: Reflect.get(Object(module), name) })),
    { binding: binding('default'), value: main },
  ]
}

function modelsOf(copies: Set<Mongoose>, exports: Export[]): AnyModel[] {
  const values = exports.map(({ value }) => value)
  const exported = values.filter(isModel) as AnyModel[]
  const holders = new Set([
    ...[...copies].flatMap((copy) => copy.connections).flatMap(familyOf),
    ...values.filter(isModelHolder),
    ...exported.map(({ db }) => db),
  ])
  return [...holders].flatMap(({ models }) => Object.values(models))
}
