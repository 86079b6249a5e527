import { setTimeout as sleep } from 'node:timers/promises'
import type { Logger } from 'pino'
import { selfTestModels } from '../collections/models/compile.ts'
import { noticesOf } from '../collections/notices.ts'
import { guessSecretsByValues } from '../collections/secrets/stored-values.ts'
import { Background } from '../engine/background.ts'
import type { Catalog, Runtime } from '../engine/call.ts'
import { settlePending } from '../engine/commit/pending.ts'
import { sweepHistory } from '../engine/history/retention.ts'
import { detectStorageKinds } from '../engine/storage.ts'
import type { Store } from '../engine/store.ts'
import { messageOf } from '../errors.ts'
import { buildAtStart } from '../insight/indexes/build.ts'
import { reportUnreadable } from './database/bare.ts'
import { accessOptions, connectModels, namedDatabases, servedUri } from './database/model-connections.ts'
import { openStore, type LocateState } from './open-store.ts'

const SWEEP_EVERY_MS = 3_600_000
/** An index on a large collection takes longer. It is then finished in the background. */
const WAIT_FOR_INDEXES_MS = 3000
/** A collection can be sharded, or given a validator, while the server runs. */
const ASK_STORAGE_EVERY_MS = 60_000

const WRITES = ['insert', 'update', 'remove'] as const

const cleanUps = new WeakMap<Store, (() => Promise<void>)[]>()

interface Options {
  uri: string
  locateState?: LocateState
  readOnly?: boolean
  /** A command builds no index. */
  purpose?: 'server' | 'command'
  log: Logger
}

export async function openRuntime(catalog: Catalog, options: Options): Promise<Runtime> {
  const { uri, purpose = 'server', log } = options
  const { store, isStateFallback, close } = await openStore(
    servedUri(catalog, uri),
    namedDatabases(catalog),
    accessOptions(catalog, uri),
    purpose,
    options.locateState,
  )
  cleanUps.set(store, [close])
  const readOnlyReason = whyReadOnly(catalog, store, isStateFallback)
  const readOnly = Boolean(options.readOnly || catalog.readOnly || readOnlyReason)
  const runtime: Runtime = {
    ...catalog,
    collections: readable(catalog, store),
    store,
    readOnly,
    readOnlyReason,
    log,
    background: new Background(log),
    listeners: new Map(catalog.onEvent && [['onEvent', catalog.onEvent]]),
  }
  try {
    for (const reason of await selfTestModels(runtime.collections.values())) log.error(reason)
    await detectStorageKinds(runtime)
    await guessSecretsByValues(store.databaseOf, [...runtime.collections.values()])
    const disconnect = await connectModels(runtime, uri)
    const repeat = (chore: (runtime: Runtime) => Promise<unknown>, everyMs: number): NodeJS.Timeout => {
      const warn = (error: unknown): void => log.warn({ error: messageOf(error) }, `${chore.name} failed`)
      return setInterval(() => void chore(runtime).catch(warn), everyMs).unref()
    }
    const timers = [repeat(sweepHistory, SWEEP_EVERY_MS), repeat(detectStorageKinds, ASK_STORAGE_EVERY_MS)]
    cleanUps.set(store, [close, () => (timers.forEach(clearInterval), disconnect())])
    const collections = [...runtime.collections.values()]
    const builds = purpose === 'server' && !readOnly
    const indexing = builds ? collections.map((collection) => buildAtStart(runtime, collection)) : []
    await Promise.all([
      Promise.race([Promise.all(indexing), sleep(WAIT_FOR_INDEXES_MS, undefined, { ref: false })]),
      ...collections.map(({ behaviour }) => behaviour.prepare?.()),
      settlePending(store),
      sweepHistory(runtime),
    ])
    if (purpose === 'server') logNotices(runtime)
    return runtime
  } catch (error) {
    await closeRuntime(runtime)
    throw error
  }
}

function logNotices({ collections, log }: Runtime): void {
  for (const { kind, subject, cause, remedy } of noticesOf(collections.values()))
    log[kind === 'guess' ? 'info' : 'warn'](`${subject}: ${cause} ${remedy}`)
}

function readable({ collections }: Catalog, { may }: Store): Catalog['collections'] {
  for (const name of collections.keys()) if (!may('find', name)) reportUnreadable(name)
  return new Map([...collections].filter(([name]) => may('find', name)))
}

function whyReadOnly({ collections }: Catalog, store: Store, isStateFallback: boolean): string | undefined {
  if (store.state.db === store.teamDb) return undefined
  // The empty name stands for any collection.
  const mayWrite = ['', ...collections.keys()].some((name) =>
    WRITES.some((action) => store.may(action, name)),
  )
  if (!mayWrite) return 'The database user may only read.'
  return isStateFallback ? 'The database user may not keep history, and no state database is set.' : undefined
}

export async function closeRuntime({ store, background }: Runtime): Promise<void> {
  await background.close()
  await Promise.all(cleanUps.get(store)?.map((cleanUp) => cleanUp()) ?? [])
}
