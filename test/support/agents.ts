import { Client, StreamableHTTPClientTransport } from '@modelcontextprotocol/client'

type Options = ConstructorParameters<typeof StreamableHTTPClientTransport>[1] & { isModern?: boolean }
export type Agent = Awaited<ReturnType<typeof connectAgent>>

/** The official client, with an API key. It opens with the handshake of 2025 unless it `isModern`. */
export async function connectAgent(url: string, key: string, { isModern, ...options }: Options = {}) {
  const client = new Client(
    { name: 'tests', version: '1' },
    isModern ? { versionNegotiation: { mode: { pin: '2026-07-28' } } } : {},
  )
  const requestInit = { headers: { authorization: `Bearer ${key}` } }
  await client.connect(new StreamableHTTPClientTransport(new URL(url), { requestInit, ...options }))
  async function send(name: string, input: Record<string, unknown> = {}) {
    const { content, isError = false } = await client.callTool({ name, arguments: input })
    return { isError, text: (content[0] as { text: string }).text }
  }
  const expecting = (fails: boolean) => async (name: string, input?: Record<string, unknown>) => {
    const { isError, text } = await send(name, input)
    if (isError !== fails) throw new Error(`${name} ${fails ? 'was not' : 'was'} refused: ${text}`)
    return JSON.parse(text)
  }
  return { client, send, call: expecting(false), refusal: expecting(true) }
}
