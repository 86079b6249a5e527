import { once } from 'node:events'
import { connect, createServer, type AddressInfo } from 'node:net'

export const loopback = '127.0.0.1'

/** The preferred port if it is free, and otherwise any that is. */
export async function freePort(preferred = 0): Promise<number> {
  const probe = createServer().listen(preferred, loopback)
  try {
    await once(probe, 'listening')
  } catch (error) {
    if (preferred === 0) throw error
    return freePort()
  }
  const { port } = probe.address() as AddressInfo
  await once(probe.close(), 'close')
  return port
}

export async function isListening(port: number): Promise<boolean> {
  const socket = connect(port, loopback)
  try {
    await once(socket, 'connect')
    return true
  } catch {
    return false
  } finally {
    socket.destroy()
  }
}
