import type { JsonObject } from '../../lib/protocol/json.ts'
import type { Ask, Client } from '../support/client.ts'
import type { Order, sortValueAt } from '../support/orders.ts'
import type { Place, Server } from '../support/server.ts'

export interface ListOptions {
  /** Ascending. Without it, the contender's usual order. */
  sort?: keyof typeof sortValueAt
  page?: number
  withoutGifts?: boolean
}

/** How to run a server, and how to put each question to it. */
export interface Contender {
  name: string
  /** Installs and builds it, unless that has been done. */
  prepare?(): Promise<void>
  start(place: Place): Promise<Server>
  /** Makes an account with the role `clerk`, and leaves the client signed in to it. */
  signIn?(client: Client, place: Place): Promise<void>
  list(options: ListOptions): Ask
  read(id: string): Ask
  create(order: Order): Ask
  edit(id: string, values: JsonObject): Ask
  pageOf(reply: JsonObject): { items: JsonObject[]; total?: number }
  itemOf(reply: JsonObject): JsonObject
  listsNewestFirst?: boolean
  /** The collection that gains a document with every write. */
  history?: string
  /** The page that shows the table of orders. */
  tablePath?: string
}

export const clerkEmail = 'clerk@example.com'

/** Reading and writing one document, as most REST APIs have it. */
export function restAt(path: string, search = ''): Pick<Contender, 'read' | 'create' | 'edit'> {
  return {
    read: (id) => ({ path: `${path}/${id}${search}` }),
    create: (body) => ({ method: 'POST', path: path + search, body }),
    edit: (id, body) => ({ method: 'PATCH', path: `${path}/${id}${search}`, body }),
  }
}
