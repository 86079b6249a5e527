import type { ItemReply } from '../../protocol/replies.ts'
import type { QueryValues } from '../urls.ts'

export interface Noted {
  /** Why a write is made, for history. */
  note?: string
  /** The person has been told that this write will wait for approval, and was asked for `note`. */
  isKnownToWait?: boolean
}

/** Ends a write that was not made: it waits for approval, or the person chose not to ask for that. */
export class HeldBack extends Error {
  readonly isAsked: boolean

  constructor(isAsked: boolean) {
    super(isAsked ? 'It waits for approval. Nothing has changed yet.' : 'Nothing was sent.')
    this.isAsked = isAsked
  }
}

/** What a dry run says of a write. */
export type Forecast = Pick<ItemReply, '_needsApproval' | '_changes'>

/** The person's part in a write that waits. */
export interface Asker {
  mayWait(path: string): boolean
  /** Undefined if they would rather not ask. */
  askForNote(path: string, forecast: Forecast, note?: string): Promise<string | undefined>
  onAsked(requestId: string): void
}

let asker: Asker | undefined

export function setAsker(next: Asker): void {
  asker = next
}

/** A collection, a document, an operation, an undo or a restore. A batch has a dry run of its own. */
const WRITE = /^\/(?!_\/)[^/]+(?:\/[^/]+(\/operations\/[^/]+)?)?$|^\/_\/changes\/[^/]+\/(?:undo|restore)$/

/** The note to send a request with. If it is a write that will wait, the person is told so, and asked for one. */
export async function noteFor(
  path: string,
  { method = 'GET', query, note, isKnownToWait }: Noted & { method?: string; query?: QueryValues },
  dryRun: (query: QueryValues) => Promise<Forecast | undefined>,
): Promise<string | undefined> {
  const [write, operation] = WRITE.exec(path) ?? []
  if (method === 'GET' || !write || query?.dryRun || isKnownToWait || !asker?.mayWait(path)) return note
  // An operation's code may send mail, so it is not called.
  const forecast = await dryRun({ ...query, dryRun: true, preview: operation && false })
  if (!forecast?._needsApproval) return note
  const given = await asker.askForNote(path, forecast, note)
  if (given === undefined) throw new HeldBack(false)
  return given
}

/** Tells the person of their request, and keeps the caller from going on as if the write were stored. */
export function holdBack(requestId: string): never {
  asker?.onAsked(requestId)
  throw new HeldBack(true)
}

/** Undefined for a write that was held back, of which the person knows already. */
export async function unlessHeld<Result>(
  write: Promise<Result>,
  onAsked?: () => void,
): Promise<Result | undefined> {
  try {
    return await write
  } catch (error) {
    if (!(error instanceof HeldBack)) throw error
    if (error.isAsked) onAsked?.()
    return undefined
  }
}
