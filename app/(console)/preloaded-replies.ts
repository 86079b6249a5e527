import { setTimeout as sleep } from 'node:timers/promises'
import { cookies, headers } from 'next/headers'
import type { PreloadedReplies } from '@/lib/client/requests/preloaded-replies'
import { rowsSearch, sortLocale } from '@/lib/client/table/rows-search'
import { TIME_ZONE_COOKIE } from '@/lib/client/viewer'
import type { PageReply } from '@/lib/protocol/page-api'
import { segmentOf } from '@/lib/protocol/segment'

/** After this the page goes without data, and the browser asks for it. */
const SHELL_WAIT_MS = 2000
/** Slower rows follow the page. */
const ROWS_WAIT_MS = 300
/** A longer or larger table is left for the browser to ask for, since the page would hold it twice. */
const MOST_ROWS = 250
const MOST_CHARACTERS = 1024 * 1024

/** What the console would ask for first, read with the visitor's own credentials. */
export async function preloadReplies(): Promise<PreloadedReplies | undefined> {
  const sent = await headers()
  const opened = sent.get('x-opened-page')
  const api = globalThis.fieldbookPageApi
  if (!api || !opened) return undefined
  const ask = (path: string): Promise<PageReply> => api({ path, headers: [...sent] })
  const table = tableAt(new URL(opened, 'http://localhost'))
  const locale = sent.get('accept-language')?.split(/[,;]/)[0]
  const rows = table?.comesWithRows
    ? ask(`/${segmentOf(table.name)}${rowsSearch(table.search, sortLocale(locale))}`).then(unlessLarge)
    : undefined

  const [manifest, preferences, filters] = await Promise.all(
    ['/_/manifest', '/_/preferences', '/_/filters'].map((path) => textWithin(SHELL_WAIT_MS, ask(path))),
  )
  if (!manifest || !preferences || !filters) return undefined
  return {
    manifest,
    preferences,
    filters,
    table: table && {
      name: table.name,
      search: table.search,
      rows: rows && ((await textWithin(ROWS_WAIT_MS, rows)) ?? rows),
    },
    nonce: sent.get('x-fieldbook-nonce') ?? undefined,
    viewer: {
      locale,
      timeZone: (await cookies()).get(TIME_ZONE_COOKIE)?.value,
    },
  }
}

function unlessLarge(reply: PageReply): PageReply {
  return reply.text.length > MOST_CHARACTERS ? { status: 413, text: '' } : reply
}

async function textWithin(milliseconds: number, asked: Promise<PageReply>): Promise<string | undefined> {
  const reply = await Promise.race([asked, sleep(milliseconds, undefined, { ref: false })])
  // A `preHandler` may answer with anything.
  return reply?.status === 200 && reply.text.startsWith('{"_success":true') ? reply.text : undefined
}

function tableAt({
  pathname,
  search,
  searchParams,
}: URL): { name: string; search: string; comesWithRows: boolean } | undefined {
  const segment = /^\/collections\/([^/]+)$/.exec(pathname)?.[1]
  // A filter may have parameters, which the person gives before it runs.
  const asksFirst = searchParams.has('filter') && !searchParams.has('params')
  const comesWithRows = !asksFirst && Number(searchParams.get('limit')) <= MOST_ROWS
  return segment === undefined ? undefined : { name: decodeURIComponent(segment), search, comesWithRows }
}
