import { AsyncLocalStorage } from 'node:async_hooks'
import { once } from 'node:events'
import type { AddressInfo } from 'node:net'
import { serve } from '@hono/node-server'
import { Mongoose, Schema } from 'mongoose'
import { startApp } from '../harness.ts'
import { connectAgent } from '../support/agents.ts'

export type Site = Awaited<ReturnType<typeof startSite>>

/** An app that listens on a port, and makes agents of any role. */
export async function startSite(config: object, options?: Parameters<typeof startApp>[1]) {
  const app = await startApp({ mcp: true, ...config }, options)
  const fetch = (request: Request) => app.handler.fetch(request)
  const server = serve({ fetch, port: 0, hostname: '127.0.0.1', overrideGlobalObjects: false })
  await once(server, 'listening')
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/api/_/mcp`
  const keyFor = async (role: string) => (await app.post('_/keys', { name: 'Robin', roles: [role] })).item
  return {
    ...app,
    url,
    keyFor,
    agent: async (role: string) => connectAgent(url, (await keyFor(role)).key),
    async close() {
      server.close()
      await app.close()
    },
  }
}

/** A help desk. `calls` lists what its own code has done, and for whom. */
export function desk() {
  const calls: string[] = []
  const current = new AsyncLocalStorage<any>()
  const record = (what: string) => void calls.push(`${what} for ${current.getStore()?.name}`)
  const ticket = new Schema({
    _id: String,
    title: { type: String, required: true },
    status: { type: String, enum: ['open', 'closed'], default: 'open' },
    team: String,
    cost: Number,
    credit: Number,
    body: String,
    parent: { type: String, ref: 'Ticket' },
    notes: [new Schema({ text: String }, { _id: false })],
  })
  ticket.pre('save', () => record('save'))
  ticket.method('close', function () {
    record('close')
    this.status = 'closed'
  })
  ticket.method('refund', function (amount) {
    record('refund')
    this.credit = amount
    return 'sent'
  })
  const operations = {
    close: { preview: true, when: { status: 'open' } },
    refund: { parameters: { amount: { type: 'integer', isRequired: true } } },
  }
  const helper = {
    query: { fieldsTreatment: 'blacklist', fields: ['cost'] },
    create: true,
    update: true,
    delete: true,
    rows: { team: 'ours' },
  }
  const needsApproval = { create: true, patch: true, delete: true, operations: { refund: true } }
  const config = {
    models: [{ model: new Mongoose().model('Ticket', ticket, 'tickets'), operations }],
    domain: {
      vaults: {
        resourceMethods: ['GET', 'POST'],
        schema: { code: 'string' },
        preHandler: (req, res) => res.status(403).json({ error: `No ${req.method} for ${req.user.name}` }),
      },
    },
    roleTypes: [
      { name: 'helper', docPermissions: { Ticket: helper } },
      { name: 'trainee', docPermissions: { Ticket: { ...helper, needsApproval, approve: true } } },
      { name: 'public', docPermissions: { Ticket: { query: true } } },
    ],
    withCaller: (caller, work) => current.run(caller, work),
  }
  return { config, calls }
}
