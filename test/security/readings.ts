import type { Client } from '../harness.ts'
import type { Agent } from '../support/agents.ts'

export interface Scene {
  reader: Client
  /** It has the reader's roles. */
  agent: Agent
  name: string
  /** The keys of Ann, whose parent is Bea, and of Bea. */
  ann: string
  bea: string
  /** The change in which an admin deleted a copy of Bea. */
  deletion: string
  /** A waiting request to delete Bea. Another sets her code to the guess, if that is a change. */
  request: string
}

/** Bea's code in the first of the two worlds. */
export const guess = 'alpha-canary'
const dry = { query: { dryRun: 'true' } }
const where = (condition) => (s: Scene) => s.reader.get(s.name, { where: condition })

const tile = (asked) => (s: Scene) => s.reader.get('_/tiles', { tile: { collection: s.name, ...asked } })

/** A version tells that something has changed, as an `ETag` does. */
async function use({ agent, name }: Scene, tool: string, input = {}) {
  const { text } = await agent.send(tool, { collection: name, ...input })
  const status = text.startsWith('{"code":"internal"') ? 500 : 200
  return { status, text: text.replace(/"version":"[^"]+"/, '') }
}

const importing = ({ reader, name }: Scene, csv, query = {}) =>
  reader.post(`_/import/${name}`, csv, {
    query: { ...query, ...dry.query, format: 'csv' },
    headers: { 'content-type': 'text/csv' },
  })

async function walk({ reader, name }: Scene, query) {
  const first = await reader.get(name, { ...query, limit: '1' })
  const cursor = first.body._meta?.next
  if (!cursor) return [first]
  const second = await reader.get(name, { ...query, limit: '1', cursor })
  const inside = [first, second].map(({ body }) =>
    Buffer.from(body._meta.next ?? '', 'base64url').toString('latin1'),
  )
  return [
    first,
    second,
    {
      status: 200,
      text:
        inside
          .join()
          .match(/\w+-canary/g)
          ?.join() ?? '',
    },
  ]
}

/** Every way of reading: what it sends, and the sources that have it where not all do. */
export const readings: Record<string, [(scene: Scene) => Promise<unknown>, string[]?]> = {
  list: [(s) => s.reader.get(s.name)],
  'list with labels': [(s) => s.reader.get(s.name, { display: 'true', select: { name: 1 } })],
  'operations that apply': [
    (s) => s.reader.get(s.name, { display: 'true', operations: 'true', select: { name: 1 } }),
  ],
  'count of where operations apply': [(s) => s.reader.post(`_/offers/${s.name}`, {})],
  "dry run of an operation's condition": [
    (s) => s.reader.post(`_/bulk/${s.name}`, { ids: [s.bea], operation: 'unlock' }, dry),
  ],
  one: [(s) => s.reader.get(`${s.name}/${s.bea}`)],
  select: [(s) => s.reader.get(`${s.name}/${s.bea}`, { select: { code: 1 } })],
  'filter by value': [where({ code: guess })],
  'filter by range': [where({ $nor: [{ code: { $gt: 'c' } }] })],
  'filter by pattern': [where({ code: { $not: { $regex: '^al' } } })],
  'filter by a list of values': [where({ grade: { $in: ['yes'] } })],
  'filter inside an object': [where({ 'box.code': guess }), ['model', 'domain']],
  'filter by a whole object': [where({ box: { size: 'small', code: guess } }), ['model', 'domain']],
  'filter by a stored calculation': [where({ 'sys.calcs.echo.value': `${guess}!` }), ['docType']],
  'filter through a reference': [where({ 'parent.code': guess })],
  'negation through a reference': [where({ 'parent.code': { $ne: guess }, name: 'Ann' })],
  'filter through three references': [where({ 'parent.parent.parent.code': guess })],
  'filter by referrers': [
    (s) => where({ $referredBy: { collection: s.name, path: 'parent', where: { code: guess } } })(s),
  ],
  'sort through a reference': [(s) => s.reader.get(s.name, { sort: 'parent.code', select: { name: 1 } })],
  'chart through a reference': [(s) => s.reader.get(`_/insights/${s.name}`, { field: 'parent.code' })],
  'declared filter': [(s) => s.reader.get(s.name, { filter: 'early' }), ['docType', 'model']],
  sort: [(s) => s.reader.get(s.name, { sort: 'code', select: { name: 1 } })],
  'first order': [(s) => s.reader.get(s.name, { firstOrder: 'true', select: { name: 1 } })],
  search: [(s) => s.reader.get(s.name, { q: 'alpha' })],
  'search by words': [(s) => s.reader.get(s.name, { search: 'CANARY álpha', select: { name: 1 } })],
  'search by a label': [(s) => s.reader.get(s.name, { search: 'ann álpha', select: { name: 1 } })],
  'search of all collections': [
    async ({ reader, name }) => {
      const { status, text } = await reader.get('_/search', { search: 'alpha' })
      return { status, text: text.split('\n').find((line) => line.includes(`"${name}"`)) }
    },
  ],
  'sort in a locale': [(s) => walk(s, { sort: 'code', locale: 'sv', select: { name: 1 } })],
  'text search': [where({ $text: { $search: 'alpha' } })],
  cursor: [(s) => walk(s, { sort: 'code', select: { name: 1 } })],
  count: [(s) => s.reader.get(`_/count/${s.name}`, { where: { code: guess } })],
  populate: [(s) => s.reader.get(`${s.name}/${s.ann}`, { populate: 'parent' })],
  'select through a reference': [(s) => s.reader.get(s.name, { select: { 'parent.code': 1 } })],
  'select through three references': [
    (s) => s.reader.get(`${s.name}/${s.ann}`, { select: { 'parent.parent.parent.code': 1 } }),
  ],
  'populate through references': [
    (s) => s.reader.get(`${s.name}/${s.ann}`, { populate: 'parent.parent.parent' }),
  ],
  'export through a reference': [
    (s) => s.reader.get(`_/export/${s.name}`, { format: 'csv', select: { 'parent.code': 1 } }),
  ],
  'label of a reference': [(s) => s.reader.get(`${s.name}/${s.ann}`, { display: 'true' })],
  referrers: [(s) => s.reader.get(`${s.name}/${s.ann}/referrers`)],
  'calculated field': [
    (s) => s.reader.get(`${s.name}/${s.bea}`, { select: { echo: 1 } }),
    ['docType', 'model'],
  ],
  'filter by a calculated field': [where({ echo: `${guess}!` }), ['docType']],
  'shared saved filter': [(s) => s.reader.get(s.name, { filter: 'Shared' })],
  'own saved filter': [
    async ({ reader, name }) => {
      const filter = {
        collection: name,
        name: 'Own',
        where: { code: { $param: 'code' } },
        parameters: { code: {} },
      }
      await reader.post('_/filters', filter)
      return reader.get(name, { filter: 'Own', params: { code: guess } })
    },
  ],
  history: [(s) => s.reader.get(`${s.name}/${s.bea}/history`)],
  activity: [(s) => s.reader.get('_/changes', { collection: s.name })],
  trash: [(s) => s.reader.get('_/trash', { collection: s.name })],
  'one change': [(s) => s.reader.get(`_/changes/${s.deletion}`)],
  requests: [(s) => s.reader.get('_/requests')],
  'requests about a document': [(s) => s.reader.get('_/requests', { collection: s.name, document: s.bea })],
  'count of requests': [(s) => s.reader.get('_/requests/count')],
  'one request': [(s) => s.reader.get(`_/requests/${s.request}`)],
  'writes of a request': [(s) => s.reader.get(`_/requests/${s.request}/writes`)],
  'export as CSV': [(s) => s.reader.get(`_/export/${s.name}`, { format: 'csv' })],
  'export as JSON': [(s) => s.reader.get(`_/export/${s.name}`, { format: 'json' })],
  'export of chosen columns': [
    (s) => s.reader.get(`_/export/${s.name}`, { format: 'csv', select: { code: 1 } }),
  ],
  chart: [(s) => s.reader.get(`_/insights/${s.name}`, { field: 'code' })],
  'tile that counts': [tile({ kind: 'count', where: { code: guess } })],
  'tile of a saved filter': [tile({ kind: 'count', filter: 'Shared' })],
  'tile of a declared filter': [tile({ kind: 'count', filter: 'early' }), ['docType', 'model']],
  'tile that breaks down': [tile({ kind: 'breakdown', field: 'code' })],
  'tile that breaks down through a reference': [tile({ kind: 'breakdown', field: 'parent.code' })],
  'tile that lists': [tile({ kind: 'table' })],
  'tile that sorts': [tile({ kind: 'table', columns: ['name'], sort: 'code' })],
  file: [(s) => s.reader.get(`${s.name}/${s.bea}/files/scan`)],
  'name of a file': [(s) => s.reader.get(`${s.name}/${s.bea}/files/scan`, { info: 'true' })],
  'file by a guess': [(s) => s.reader.get(`${s.name}/${s.bea}/files/scan`, { value: `${guess}.txt` })],
  'file by its value alone': [(s) => s.reader.get(`_/files/${s.name}/scan`, { value: `${guess}.txt` })],
  'writing a guessed file': [(s) => s.reader.patch(`${s.name}/${s.ann}`, { scan: `${guess}.txt` }, dry)],
  'data health': [(s) => s.reader.get(`_/scan/${s.name}`)],
  'bulk change by a filter': [
    (s) => s.reader.post(`_/bulk/${s.name}`, { where: { code: guess }, patch: { name: 'Bee' } }, dry),
  ],
  'bulk change to a guess': [
    (s) => s.reader.post(`_/bulk/${s.name}`, { ids: [s.bea], patch: { code: guess } }, dry),
  ],
  'import of a guess': [(s) => importing(s, `_id,code\n${s.bea},${guess}`)],
  'import keyed by a guess': [(s) => importing(s, `code,name\n${guess},Bee`, { key: 'code' })],
  'import that finds a reference by a guess': [(s) => importing(s, `_id,parent.code\n${s.ann},${guess}`)],
  '/data list': [(s) => s.reader.get(`/data/${s.name}`, { fields: 'id,code' }), ['docType']],
  '/data one': [(s) => s.reader.get(`/data/${s.name}/${s.bea}`, { fields: 'echo' }), ['docType']],
  'reply to a write': [(s) => s.reader.patch(`${s.name}/${s.bea}`, { name: 'Bee' }, dry)],
  'reply to a delete': [(s) => s.reader.delete(`${s.name}/${s.bea}`, dry)],
  'bulk delete by a filter': [
    (s) => s.reader.post(`_/bulk/${s.name}`, { where: { code: guess }, delete: true }, dry),
  ],
  'writing a guess': [(s) => s.reader.patch(`${s.name}/${s.bea}`, { code: guess }, dry)],
  'patch that tests': [
    (s) => s.reader.patch(`${s.name}/${s.bea}`, [{ op: 'test', path: '/code', value: guess }], dry),
  ],
  'patch that copies': [
    (s) => s.reader.patch(`${s.name}/${s.bea}`, [{ op: 'copy', from: '/code', path: '/name' }], dry),
  ],
  'faults of a document': [
    (s) => s.reader.get(`${s.name}/${s.bea}`, { display: 'true', select: { name: 1 } }),
  ],
  "agent's search": [(s) => use(s, 'search')],
  "agent's search by words": [(s) => use(s, 'search', { search: 'alpha', fields: ['name'] })],
  "agent's sort": [(s) => use(s, 'search', { sort: 'code', fields: ['name'] })],
  "agent's count": [(s) => use(s, 'count', { where: { code: guess } })],
  "agent's saved filter": [(s) => use(s, 'run_filter', { filter: 'Shared' })],
  "agent's read": [(s) => use(s, 'read', { id: s.bea })],
  "agent's read of a part": [(s) => use(s, 'read', { id: s.bea, path: 'code' })],
  "agent's read through a reference": [(s) => use(s, 'read', { id: s.ann, fields: ['parent.code'] })],
  "agent's edit to a guess": [(s) => use(s, 'edit', { id: s.bea, values: { code: guess }, dryRun: true })],
  "agent's delete": [(s) => use(s, 'delete', { id: s.bea, dryRun: true })],
  "agent's operation": [(s) => use(s, 'run_operation', { id: s.bea, operation: 'unlock', dryRun: true })],
  'error text': [(s) => s.reader.patch(`${s.name}/${s.bea}`, { name: 'Refused' }, dry), ['model']],
}
