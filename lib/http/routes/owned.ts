import type { z } from 'zod'
import type { Call } from '../../engine/call.ts'
import type { Change } from '../../engine/change/change.ts'
import { readJson } from '../body.ts'
import { item, itemOf, route, type Route } from '../route.ts'

interface Owned<Item> {
  noun: string
  input: z.ZodObject
  output: z.ZodType<Item>
  create(change: Change, sent: unknown): Promise<Item>
  read(call: Call, id: string): Promise<Item>
  change(change: Change, id: string, sent: unknown, style: 'patch' | 'replace'): Promise<Item>
  remove(change: Change, id: string): Promise<void>
}

/** The routes of one saved filter, or of one dashboard. */
export function ownedRoutes<Item>(path: '/_/filters' | '/_/dashboards', owned: Owned<Item>): Route[] {
  const { noun, input } = owned
  const saved = itemOf<z.ZodType>(owned.output)
  return [
    route(`POST ${path}`, `create ${noun}`, {
      summary: `Create a ${noun}`,
      writes: 'data',
      rawBody: input,
      replies: { 200: saved, 201: saved },
      handle: async ({ c, change }) => item(await owned.create(change, await readJson(c))),
    }),
    route(`GET ${path}/:id`, `read ${noun}`, {
      summary: `Read a ${noun}`,
      replies: { 200: saved },
      handle: async ({ call, params }) => item(await owned.read(call, params.id)),
    }),
    route(`PUT ${path}/:id`, `replace ${noun}`, {
      summary: `Replace a ${noun}`,
      writes: 'data',
      rawBody: input,
      replies: { 200: saved },
      handle: async ({ c, change, params }) =>
        item(await owned.change(change, params.id, await readJson(c), 'replace')),
    }),
    route(`PATCH ${path}/:id`, `patch ${noun}`, {
      summary: `Change a ${noun}`,
      writes: 'data',
      rawBody: input.partial(),
      replies: { 200: saved },
      handle: async ({ c, change, params }) =>
        item(await owned.change(change, params.id, await readJson(c), 'patch')),
    }),
    route(`DELETE ${path}/:id`, `delete ${noun}`, {
      summary: `Delete a ${noun}`,
      writes: 'data',
      replies: { 204: null },
      handle: ({ change, params }) => owned.remove(change, params.id),
    }),
  ]
}
