import type { IncomingMessage } from 'node:http'

const people = {
  ada: { id: 1, name: 'Ada', email: 'ada@example.com', roles: ['admin'] },
  bob: { id: 2, name: 'Bob', roles: ['editor'] },
  eve: { id: 3, name: 'Eve', roles: ['customer'] },
}

export default {
  title: 'Notebook',
  domain: {
    notes: {
      resourceMethods: ['GET', 'POST'],
      itemMethods: ['GET', 'PATCH'],
      schema: { subject: { type: 'string', required: true } },
    },
  },
  auth: {
    identify: ({ headers }: IncomingMessage) =>
      people[/\bperson=(\w+)/.exec(headers.cookie ?? '')?.[1] as 'ada'],
    // Any address that answers can stand for the application's page.
    signInUrl: '/icon.svg?from=notebook',
  },
}
