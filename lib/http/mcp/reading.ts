import { z } from 'zod'
import type { Call } from '../../engine/call.ts'
import { collectionNamed } from '../../engine/collections.ts'
import { countDocuments } from '../../engine/read/count.ts'
import { readDocument } from '../../engine/read/document.ts'
import { listDocuments } from '../../engine/read/list.ts'
import type { ListQuery } from '../../engine/read/query.ts'
import { Refusal } from '../../errors.ts'
import {
  isContainer,
  isPlainObject,
  objectFrom,
  own,
  put,
  valueAt,
  type Members,
} from '../../fields/objects.ts'
import { keysOfPointer } from '../../fields/patches/json-patch.ts'
import type { Display, ListReply } from '../../protocol/replies.ts'
import { abridged, fitting, MOST_CONTENT_BYTES, sizeOf, standIn } from './abridge.ts'
import { inCollection, members, offsetInput, oneDocument, readsOnly, tool } from './tool.ts'

const MOST_ROWS = 50
const MOST_ROW_BYTES = 4 * 1024
const MOST_LABELS = 20

const conditions = z
  .object({
    where: members.describe(
      'Conditions on dotted paths, such as {"status": "paid", "total": {"$gte": 100}}. It takes only $eq, $ne, $gt, $gte, $lt, $lte, $in, $nin, $exists, $regex with $options, $all, $size, $elemMatch, $not, $and, $or and $nor. Ids and dates are plain text. A path may go through a reference: {"customer.name": "Ann"}. {"$now": "-7d"} stands for a date (m, h, d, w, M, y). {"$referredBy": {"collection": "orders", "path": "customer", "where": {…}}} finds what others refer to.',
    ),
    search: z
      .string()
      .describe('Words to find in any text field or label of a reference, whatever the case.'),
  })
  .partial()

const filterInput = z.string().describe('The `name` of one of the collection’s `filters` in describe.')
const parametersInput = members.optional().describe('The filter’s parameters.')
const fieldsInput = z
  .array(z.string())
  .min(1)
  .optional()
  .describe('Only these dotted paths, which may go through references. It keeps the reply small.')

const paging = z
  .object({
    sort: z
      .string()
      .describe('Paths with spaces between, each with `-` before it to descend: "-total name".'),
    fields: fieldsInput,
    limit: z
      .int()
      .min(1)
      .max(MOST_ROWS)
      .describe('Documents on a page: 10 by default, and fewer if they do not fit.'),
    cursor: z.string().describe('The `nextCursor` of the last reply. Send the other arguments as before.'),
  })
  .partial()

function selectOf(fields: string[] | undefined): Members | undefined {
  return fields && objectFrom(fields, () => 1)
}

function labelsOf({ references }: Pick<Display, 'references'>, item: Members): Members | undefined {
  const labels = Object.entries(references)
    .map(([pointer, link]) => ({ keys: keysOfPointer(pointer), link }))
    .filter(({ keys }) => valueAt(item, keys) !== undefined)
    .slice(0, MOST_LABELS)
    .map(({ keys, link }) => [keys.join('.'), link?.label ?? null])
  return labels.length > 0 ? Object.fromEntries(labels) : undefined
}

/** A brief list has cut its largest fields without a mark in the item. */
function rowOf(item: Members, display: Display, fields?: string[]): unknown {
  for (const name of display.abridged ?? [])
    if (!fields || fields.some((path) => path.split('.')[0] === name))
      put(item, name, standIn('a value too large for a list', own(item, name)))
  const document = abridged(item, MOST_ROW_BYTES)
  return { id: display.key, document, referenceLabels: labelsOf(display, item) }
}

async function findPage(
  call: Call,
  { collection, fields, ...query }: ListQuery & { collection: string; fields?: string[] },
): Promise<object> {
  const asked = { ...query, select: selectOf(fields), display: true, brief: true }
  const pieces: Buffer[] = []
  for await (const piece of listDocuments(call, collectionNamed(call, collection), asked))
    pieces.push(Buffer.from(piece))
  const { _items, _display = [], _meta }: ListReply = JSON.parse(Buffer.concat(pieces).toString())
  const { page, nextOffset } = fitting(_display.map((one, at) => rowOf(_items[at] ?? {}, one, fields)))
  // Only the engine can make a cursor for the shorter page.
  if (nextOffset) return findPage(call, { ...query, collection, fields, limit: nextOffset })
  const { total, estimated, next } = _meta
  return { total, estimated, shown: page.length, nextCursor: next ?? undefined, documents: page }
}

/** As much of a text, a list or an object as fits, from a position on. */
function partOf(value: unknown, offset = 0): object {
  if (typeof value === 'string') {
    let part = value.slice(offset, offset + MOST_CONTENT_BYTES)
    while (sizeOf(part) > MOST_CONTENT_BYTES) part = part.slice(0, part.length * 0.8)
    // A character outside the basic plane takes two places.
    const end = offset + part.length < value.length && (part = part.replace(/[\ud800-\udbff]$/, ''))
    return { length: value.length, offset, nextOffset: end ? offset + part.length : undefined, part }
  }
  if (!isContainer(value)) return { part: value }
  const entries = Object.entries(value)
  const { page, nextOffset } = fitting(entries, offset)
  const part = isPlainObject(value) ? Object.fromEntries(page) : page.map(([, item]) => item)
  return { length: entries.length, offset, nextOffset, part }
}

export const readingTools = [
  tool({
    name: 'search',
    title: 'Search documents',
    description:
      'Finds documents by conditions, by words or by both, or lists them all. Gives one page and the `total` of all matches. If there is a `nextCursor`, more follow. `referenceLabels` names what a document’s first references point at.',
    inputSchema: inCollection.extend(conditions.shape).extend(paging.shape),
    annotations: readsOnly,
    run: findPage,
  }),
  tool({
    name: 'count',
    title: 'Count documents',
    description: 'Counts exactly how many documents match, without reading them.',
    inputSchema: inCollection
      .extend(conditions.shape)
      .extend({ filter: filterInput.optional(), parameters: parametersInput }),
    annotations: readsOnly,
    async run(call, { collection, parameters: params, ...query }) {
      const { total } = await countDocuments(
        call,
        collectionNamed(call, collection),
        { ...query, params },
        true,
      )
      return { total }
    },
  }),
  tool({
    name: 'run_filter',
    title: 'Run a saved filter',
    description:
      'Lists the documents of a filter that the team has declared or saved. Prefer one to conditions of your own, since it holds what the team means by a word such as "overdue". It answers as search does.',
    inputSchema: inCollection.extend({
      filter: filterInput,
      parameters: parametersInput,
      where: members.optional().describe('Further conditions, as in search.'),
      ...paging.shape,
    }),
    annotations: readsOnly,
    run: (call, { parameters: params, ...query }) => findPage(call, { ...query, params }),
  }),
  tool({
    name: 'read',
    title: 'Read a document',
    description:
      'Gives one document, its `version` for a later write, and the `operations` that apply to it now. For a value that came as {"$abridged": …}, give its `path`: you get a `part` of it, and a `nextOffset` while more follows. Never write a part back as the whole.',
    inputSchema: oneDocument.extend({
      fields: fieldsInput,
      path: z
        .string()
        .optional()
        .describe(
          'The dotted path of one long text, list or object, such as "notes.3.body". "" is the whole document.',
        ),
      offset: offsetInput,
    }),
    annotations: readsOnly,
    async run(call, { collection, id, fields, path, offset }) {
      if (offset !== undefined && path === undefined)
        throw new Refusal('bad_request', '`offset` needs a `path`.')
      const asked = { select: selectOf(fields), display: true, operations: true }
      const { reply, etag } = await readDocument(call, collectionNamed(call, collection), id, asked)
      const { _item: item, _display: display, _problems: problems } = reply
      const heading = { id: display?.key, version: etag.replaceAll('"', '') }
      if (path === undefined) {
        return {
          ...heading,
          document: abridged(item, MOST_CONTENT_BYTES),
          referenceLabels: display && labelsOf(display, item),
          operations: display?.operations,
          problems: problems?.length ? problems : undefined,
        }
      }
      const value = valueAt(item, path === '' ? [] : path.split('.'))
      if (value === undefined)
        throw new Refusal('not_found', `The document has no value at "${path.slice(0, 200)}".`)
      return { ...heading, path, ...partOf(value, offset) }
    },
  }),
]
