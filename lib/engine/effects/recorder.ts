import type { ClientSession, MongoClient } from 'mongodb'
import { takingCallback } from '../../collections/models/internals/releases.ts'
import { Refusal } from '../../errors.ts'
import { DURABLE } from '../commit/write-concerns.ts'
import { isDatabaseAway } from '../database/failure.ts'
import { takeTurn } from '../write/locks.ts'
import type { UnitOfWork } from '../write/unit-of-work.ts'
import { Recording, type Command } from './recording.ts'

/**
 * Sends a command, and keeps in history what it changed. Where it can, it reads and writes in one transaction,
 * so that no other writer's change is taken for the command's own.
 */
export async function recordCommand<Result>(work: UnitOfWork, command: Command<Result>): Promise<Result> {
  const { place, session, effect, filter } = command
  const { store } = work.change.runtime
  if (session?.inTransaction()) {
    const recording = new Recording(work, command)
    settleWith(session, recording)
    return recording.run({ session }, true)
  }
  if (effect === 'insert') return recordUnguarded(work, command)
  const isIsolated = await hasTransactions(place.client)
  // Without transactions, turns at least keep this process's own effects apart.
  const endTurn = await takeTurn(
    store,
    { name: place.collection },
    `\0${isIsolated ? String(filter._id) : ''}`,
  )
  try {
    return await store.monitor.whileConnected(
      (isIsolated ? recordInTransaction : recordUnguarded)(work, command),
    )
  } finally {
    endTurn()
  }
}

/** History must not confirm what a crash could yet take back. On one server, the hook's own write concern is enough. */
function aheadOfHistory({ change }: UnitOfWork): { writeConcern: typeof DURABLE } | undefined {
  return change.runtime.store.hasOneJournal ? undefined : { writeConcern: DURABLE }
}

async function recordUnguarded<Result>(work: UnitOfWork, command: Command<Result>): Promise<Result> {
  const recording = new Recording(work, command)
  try {
    return await recording.run({ session: command.session, ...aheadOfHistory(work) })
  } finally {
    await recording.confirm()
  }
}

async function recordInTransaction<Result>(work: UnitOfWork, command: Command<Result>): Promise<Result> {
  const session = command.place.client.startSession()
  let recording: Recording<Result> | undefined
  try {
    // Older drivers do not pass on what a transaction returns.
    let result: Result | undefined
    const attempt = async (): Promise<void> => {
      await recording?.cancel()
      recording = new Recording(work, command)
      result = await recording.run({ session, writeConcern: undefined, readConcern: undefined }, true)
    }
    await session.withTransaction(attempt, { readPreference: 'primary', ...aheadOfHistory(work) })
    await recording?.confirm()
    return result as Result
  } catch (error) {
    // Whether it was committed is not known. Its entries stay pending, and are settled later.
    if (isDatabaseAway(error)) throw error
    await recording?.cancel()
    if (error instanceof Refusal) throw error
    // Some commands cannot run in a transaction, and one that fails must fail as the hook expects it to.
    return await recordUnguarded(work, command)
  } finally {
    await session.endSession()
  }
}

const replicated = new WeakMap<MongoClient, boolean>()

async function hasTransactions(client: MongoClient): Promise<boolean> {
  if (!replicated.has(client)) {
    const { setName, msg } = await client.db().command({ hello: 1 })
    replicated.set(client, Boolean(setName) || msg === 'isdbgrid')
  }
  return Boolean(replicated.get(client))
}

type Settling = Pick<Recording<unknown>, 'confirm' | 'cancel'>
const unsettled = new WeakMap<ClientSession, Settling[]>()

/** What a hook writes in a transaction of its own has happened only once it commits that. */
function settleWith(session: ClientSession, recording: Settling): void {
  const known = unsettled.get(session)
  if (known) return void known.push(recording)
  const recordings = [recording]
  unsettled.set(session, recordings)
  const { commitTransaction, abortTransaction } = session
  const settle = async (outcome: keyof Settling): Promise<void> => {
    for (const one of recordings.splice(0)) await one[outcome]()
  }
  Object.assign(session, {
    commitTransaction: takingCallback((options) =>
      commitTransaction.call(session, options).then(() => settle('confirm')),
    ),
    abortTransaction: takingCallback((options) =>
      abortTransaction.call(session, options).then(() => settle('cancel')),
    ),
  })
}
