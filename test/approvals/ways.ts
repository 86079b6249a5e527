import type { Client } from '../harness.ts'
import { item } from './stock.ts'

/** Each is the `needsApproval` on items of the role of that name. */
export const rules = {
  all: true,
  create: { create: true },
  patch: { patch: true },
  price: { patch: ['price'] },
  code: { patch: ['box.code'] },
  box: { patch: ['box'] },
  qty: { patch: ['lines.qty'] },
  pin: { patch: ['pin'] },
  keeper: { patch: ['keeper'] },
  replace: { replace: true },
  delete: { delete: true },
  operations: { operations: true },
  over100: { operations: { raise: { amount: { $gt: 100 } } } },
  over2: { batchesOver: 2 },
}

/** Items `a`, `b` and `c` belong to `owner`, `a` is kept by `keeper`, and nothing refers to `heir`. Nothing has the key `fresh`. */
export interface Scene extends Record<
  'cell' | 'a' | 'b' | 'c' | 'owner' | 'keeper' | 'heir' | 'fresh',
  string
> {
  /** The id of the last change that set the scene. */
  changeId: string
}

type Sent = [method: string, path: string, body?: unknown, sending?: Parameters<Client['send']>[3]]
type Step = (scene: Scene) => Sent

interface Way {
  /** The rules that hold it back, besides `all`. */
  waits: string
  /** A free role makes all but the last. */
  steps: Step[]
  only?: string[]
  byKey?: boolean
}

const way = (waits: string, ...steps: Step[]): Way => ({ waits, steps })
const only = (sources: string, ways: Record<string, Way>) =>
  Object.fromEntries(Object.entries(ways).map(([name, one]) => [name, { ...one, only: sources.split(', ') }]))

const create: Step = (s) => ['POST', 'items', { cell: s.cell, name: 'New' }]
const patch =
  (body): Step =>
  (s) => ['PATCH', `items/${s.a}`, body]
const whole = (s: Scene, changes) => ({
  ...item,
  cell: s.cell,
  owner: s.owner,
  keeper: s.keeper,
  pin: 'old',
  ...changes,
})
const put =
  (changes): Step =>
  (s) => ['PUT', `items/${s.b}`, whole(s, { keeper: undefined, ...changes })]
const remove: Step = (s) => ['DELETE', `items/${s.a}`]
const raise =
  (body): Step =>
  (s) => ['POST', `items/${s.a}/operations/raise`, body]
const bulk =
  (count, change): Step =>
  (s) => ['POST', '_/bulk/items', { ids: [s.a, s.b, s.c].slice(0, count), ...change }]
const file =
  (csv: (s: Scene) => string): Step =>
  (s) => ['POST', '_/import/items', csv(s), { query: { format: 'csv' } }]
const streamed =
  (step: Step): Step =>
  (s) => {
    const [method, path, body, sending] = step(s)
    return [method, path, body, { ...sending, headers: { accept: 'application/x-ndjson' } }]
  }
const undo: Step = (s) => ['POST', `_/changes/${s.changeId}/undo`]
const restore: Step = (s) => ['POST', `_/changes/${s.changeId}/restore`]
/** The step after it still means the change before it. */
const aside = (step: Step): Step => Object.assign((s: Scene) => step(s), { isAside: true })
const cascade: Step = (s) => ['DELETE', `owners/${s.owner}`]
const unset: Step = (s) => ['DELETE', `owners/${s.keeper}`]
const reprice = patch({ price: 20 })
const newRows = file((s) => `cell,name\n${s.cell},X\n${s.cell},Y\n${s.cell},Z`)
const data = (id, fields) => ({ id, docType: 'items', ...fields })

/** Every way to write, and the rules under which the manual says that it waits. */
export const ways: Record<string, Way> = {
  ...only('model, doc type, resource', {
    create: way('create', create),
    copy: way('create', (s) => ['POST', 'items', { cell: s.cell, name: 'Lamp' }, { query: { copyOf: s.a } }]),
    'edit of a name': way('patch', patch({ name: 'Desk' })),
    'edit of a price': way('patch price', reprice),
    'edit that restates a price': way('patch', patch({ name: 'Desk', price: 10 })),
    'edit of a nested field': way('patch box code', patch({ box: { code: 'B' } })),
    'edit of its sibling': way('patch box', patch({ 'box.size': 'L' })),
    'edit of a secret': way('patch pin', patch({ pin: 'new' })),
    'right guess at a secret': way('patch pin', patch({ pin: 'old' })),
    'removal of a group': way('patch box code', patch([{ op: 'remove', path: '/box' }])),
    'edit in a list': way('patch qty', patch([{ op: 'replace', path: '/lines/1/qty', value: 5 }])),
    'edit beside it': way('patch', patch([{ op: 'replace', path: '/lines/1/note', value: 'z' }])),
    'move in a list': way('patch qty', patch([{ op: 'move', from: '/lines/0', path: '/lines/1' }])),
    'move out of a field': way('patch box code', patch([{ op: 'move', from: '/box/code', path: '/name' }])),
    'copy into a field': way('patch price', patch([{ op: 'copy', from: '/lines/0/qty', path: '/price' }])),
    'copy out of a field': way('patch', patch([{ op: 'copy', from: '/box/code', path: '/name' }])),
    'replace of a price': way('replace patch price pin', put({ price: 20 })),
    'small operation': way('operations', raise({ amount: 100 })),
    'large operation': way('operations over100', raise({ amount: 101 })),
    'operation without its amount': way('operations over100', raise({})),
    'bulk edit of two': way('patch price', bulk(2, { patch: { price: 20 } })),
    'bulk edit of three': way('patch over2', bulk(3, { patch: { name: 'Desk' } })),
    'bulk edit of a secret': way('patch pin', bulk(2, { patch: { pin: 'new' } })),
    'bulk unset': way('patch price', bulk(1, { unset: ['price'] })),
    'bulk operation': way(
      'operations over100 over2',
      bulk(3, { operation: 'raise', parameters: { amount: 101 } }),
    ),
    'streamed bulk edit': way('patch price over2', streamed(bulk(3, { patch: { price: 20 } }))),
    'import of new rows': way('create over2', newRows),
    'import of updates': way(
      'patch price',
      file((s) => `_id,name,price\n${s.a},Desk,10\n${s.b},Lamp,20`),
    ),
    'streamed import of both': way(
      'create patch',
      streamed(file((s) => `_id,cell,name\n${s.a},${s.cell},X\n${s.fresh},${s.cell},Y`)),
    ),
    'undo of an edit': way('patch price', reprice, undo),
    'undo of that undo': way('patch price', reprice, undo, undo),
    'undo of a replace': way('replace patch price', put({ price: 20 }), undo),
    'undo of an operation': way('operations over100 patch price', raise({ amount: 1 }), undo),
    'undo of a bulk edit': way('patch price over2', bulk(3, { patch: { price: 20 } }), undo),
    'undo of an import': way('delete over2', newRows, undo),
    'restore of a version': way('patch price', reprice, aside(patch({ price: 30 })), restore),
    unset: way('patch keeper', unset),
    moveTo: way('patch keeper', (s) => [
      'DELETE',
      `owners/${s.keeper}`,
      undefined,
      { query: { moveTo: s.heir } },
    ]),
    'undo of an unset': way('patch keeper', unset, undo),
    'redo of an unset': way('patch keeper', unset, undo, undo),
    'edit by an API key': { ...way('patch price', reprice), byKey: true },
    'bulk delete by an API key': { ...way('delete over2', bulk(3, { delete: true })), byKey: true },
  }),
  delete: way('delete', remove),
  'bulk delete': way('delete', bulk(2, { delete: true })),
  'undo of a create': way('delete', create, undo),
  'undo of a delete': way('create', remove, undo),
  'redo of a delete': way('delete', remove, undo, undo),
  'undo of a bulk delete': way('create over2', bulk(3, { delete: true }), undo),
  'restore from the trash': way('create', remove, restore),
  'restore of a version of what is deleted': way(
    'create patch price',
    reprice,
    aside(patch({ price: 30 })),
    aside(remove),
    restore,
  ),
  cascade: way('delete over2', cascade),
  'bulk cascade': way('delete over2', (s) => ['POST', '_/bulk/owners', { ids: [s.owner], delete: true }]),
  'undo of a cascade': way('create over2', cascade, undo),
  'redo of a cascade': way('delete over2', cascade, undo, undo),
  ...only('soft model', {
    'edit of the mark': way('delete patch', patch({ removed: true })),
    'bulk edit of the mark': way('delete patch', bulk(2, { patch: { removed: true } })),
  }),
  ...only('model', {
    'edit through an alias': way('patch price', patch({ cost: 20 })),
    'edit through a setter': way('patch price code box qty pin keeper', patch({ cents: 2000 })),
  }),
  ...only('model, resource', {
    'replace that keeps its secret': way('replace patch', put({ name: 'Desk', pin: undefined })),
    'import of a new price': way(
      'create',
      file((s) => `cell,price\n${s.cell},20`),
    ),
  }),
  ...only('resource', { 'edit by a preHandler': way('patch price', patch({ name: 'Free' })) }),
  ...only('doc type', {
    'import of what a constructor does not take': way(
      'create patch price',
      file((s) => `cell,price\n${s.cell},20`),
    ),
    upsert: way('create replace', (s) => ['PUT', `items/${s.fresh}`, whole(s, {})]),
    '/data create': way('create', (s) => [
      'POST',
      '/data/items',
      { cell: s.cell },
      { headers: { 'x-request-id': s.fresh } },
    ]),
    '/data patch': way('patch price', (s) => ['PATCH', `/data/items/${s.a}`, { price: 20 }]),
    '/data operation': way('operations over100', (s) => [
      'POST',
      `/data/items/${s.a}:raise`,
      { amount: 101 },
    ]),
    '/data replace': way('replace patch pin', (s) => [
      'PUT',
      `/data/items/${s.a}`,
      data(s.a, whole(s, { name: 'Desk' })),
    ]),
    '/data upsert': way('create replace', (s) => [
      'PUT',
      `/data/items/${s.fresh}`,
      data(s.fresh, whole(s, {})),
    ]),
    '/data delete': way('delete', (s) => ['DELETE', `/data/items/${s.a}`]),
  }),
}
