// Mongoose builds a model's indexes as soon as it connects, and a TTL index then deletes documents.
// Fieldbook decides for itself what may be built, so it keeps Mongoose from doing so.
import type { Connection, Mongoose } from 'mongoose'
import type { Members } from '../../../fields/objects.ts'
import type { AnyModel } from '../../collection.ts'
import { takingCallback } from './releases.ts'
import { schemaOf } from './schemas.ts'

const OPTIONS = ['autoIndex', 'autoCreate', 'autoSearchIndex'] as const
const BUILDERS = ['ensureIndexes', 'syncIndexes'] as const

const asDeclared = new WeakMap<object, Record<string, unknown>>()
const disarmed = new WeakSet<object>()

/** Whether the team lets Mongoose do this for a model. */
export function wantsAuto(model: AnyModel, option: 'autoIndex' | 'autoCreate'): boolean {
  const known = asDeclared.get(model.schema)?.[option]
  const { options } = schemaOf(model)
  return Boolean(known ?? options[option] ?? model.db.get(option) ?? model.base.get(option) ?? true)
}

/** Those that open and close together: a connection, and all that `useDb()` has made of it. The first is the one to open. */
export function familyOf(connection: Connection): Connection[] {
  const family = new Set([connection])
  for (const one of family) for (const other of Reflect.get(one, 'otherDbs') ?? []) family.add(other)
  const { connections }: Mongoose = Reflect.get(connection, 'base')
  return [...family].sort((a, b) => Number(connections.includes(b)) - Number(connections.includes(a)))
}

/** The connection on which `useDb()` was called to make this one, or else this one. */
export function rootOf(connection: Connection): Connection {
  return familyOf(connection)[0] ?? connection
}

/** For every model that opening a connection starts, listed or not. It is too late once that is open. Returns the undo. */
export function turnOffAutoBuild({ db }: AnyModel): () => void {
  const family = familyOf(db)
  const models = family
    .flatMap((connection) => Object.values(connection.models) as AnyModel[])
    .flatMap((one) => [one, ...Object.values(one.discriminators ?? {})])
    .filter(({ schema }) => !asDeclared.has(schema))
  const holders: Members[] = [
    ...family.map(({ config }) => config),
    ...models.map((model) => schemaOf(model).options),
  ]
  const earlier = holders.map((holder) =>
    Object.fromEntries(OPTIONS.map((option) => [option, holder[option]])),
  )
  for (const model of models) {
    const declared = { autoIndex: wantsAuto(model, 'autoIndex'), autoCreate: wantsAuto(model, 'autoCreate') }
    asDeclared.set(model.schema, declared)
    for (const option of OPTIONS) schemaOf(model).options[option] = false
  }
  return () => {
    holders.forEach((holder, place) => Object.assign(holder, earlier[place]))
    for (const { schema } of models) asDeclared.delete(schema)
  }
}

/**
 * For a process that is Fieldbook's own, before the team's files are loaded: they may connect, and
 * wait for their indexes, before we see a model.
 */
export function disarmIndexBuilds({ Model }: Partial<Mongoose>): void {
  if (!Model || disarmed.has(Model)) return
  disarmed.add(Model)
  const isOurs = (model: AnyModel): boolean => model.collection.name.startsWith('fieldbook_')
  const { init } = Model
  Object.assign(Model, {
    init(this: AnyModel & { $init?: Promise<unknown> }, ...args: []) {
      this.$init ??= Promise.resolve()
      return init.apply(this, args)
    },
  })
  for (const name of BUILDERS) {
    const build: (options?: never) => Promise<unknown> = Model[name]
    Object.assign(Model, {
      [name]: takingCallback(async function (this: AnyModel, options?: never) {
        return isOurs(this) ? build.call(this, options) : []
      }),
    })
  }
}

/** What the team's own code opened a connection with. */
export function openedWith(connection: Connection): { uri?: string; dbName?: string } {
  const uri = Reflect.get(connection, '_connectionString')
  return { uri, dbName: Reflect.get(connection, '_connectionOptions')?.dbName ?? connection.name }
}
