import { join } from 'node:path'
import type { JsonObject } from '../../lib/protocol/json.ts'
import { builtCli, runCli } from '../../test/support/cli.ts'
import { withQuery } from '../support/client.ts'
import { PAGE_SIZE } from '../support/orders.ts'
import { startServer } from '../support/server.ts'
import { clerkEmail, restAt, type Contender } from './contender.ts'

/** The built `fieldbook serve`, with one of the files in `configs`. */
export function fieldbookWith(configName: string, env: Record<string, string> = {}): Contender {
  const config = ['--config', join(import.meta.dirname, '..', 'configs', configName)]
  return {
    name: 'Fieldbook',
    start: (place) =>
      startServer(place, { args: [builtCli, 'serve', ...config], readyPath: '/api/_/status', env }),
    async signIn(client, { uri, folder }) {
      const options = { cwd: folder, env: { ...env, MONGODB_URI: uri } }
      const { code, stdout, stderr } = await runCli(['user', 'add', clerkEmail, 'clerk', ...config], options)
      if (code !== 0) throw new Error(`fieldbook user add failed:\n${stderr}`)
      const body = { email: clerkEmail, password: stdout.trim() }
      await client.send({ method: 'POST', path: '/api/_/auth/sign-in', body })
    },
    list: ({ sort, page, withoutGifts }) =>
      withQuery('/api/orders', { limit: PAGE_SIZE, sort, page, where: withoutGifts && '{"isGift":false}' }),
    ...restAt('/api/orders'),
    pageOf: ({ _items, _meta }) => ({
      items: _items as JsonObject[],
      total: Number((_meta as JsonObject).total),
    }),
    itemOf: ({ _item }) => _item as JsonObject,
    history: 'fieldbook_changes',
    tablePath: `/collections/orders?limit=${PAGE_SIZE}`,
  }
}

export const fieldbook = fieldbookWith('orders.config.ts')
