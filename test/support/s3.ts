import { spawn } from 'node:child_process'
import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { AwsClient } from 'aws4fetch'
import { cachePath } from '../../lib/server/mongod/cache.ts'
import { createEnvironment } from '../../lib/server/mongod/conda.ts'
import { freePort, loopback } from '../../lib/server/mongod/ports.ts'
import { makeFolder } from './cli.ts'
import { untilListening } from './listening.ts'

const keys = { accessKeyId: 'tester', secretAccessKey: 'a-secret-that-only-the-tests-use' }
const START_MS = 90_000

async function weed() {
  const prefix = cachePath({ name: 'conda-seaweedfs-4' })
  const path = join(prefix, 'bin', 'weed')
  if (!existsSync(path)) await createEnvironment(prefix, 'seaweedfs=4')
  return path
}

/** SeaweedFS from conda-forge, on loopback, with one bucket. `send` makes a signed request for a path in that. */
export async function startS3() {
  const credentials = [{ accessKey: keys.accessKeyId, secretKey: keys.secretAccessKey }]
  const identities = [{ name: 'tester', credentials, actions: ['Admin', 'Read', 'Write', 'List'] }]
  const folder = makeFolder({ 's3.json': JSON.stringify({ identities }) })
  const names = ['s3', 'master', 'volume', 'filer'].flatMap((name) => [`${name}.port`, `${name}.port.grpc`])
  const ports = await Promise.all(names.map(() => freePort()))
  const flags = {
    ...Object.fromEntries(names.map((name, place) => [name, ports[place]])),
    ip: loopback,
    dir: folder.path,
    s3: true,
    's3.config': 's3.json',
    's3.port.iceberg': 0,
    's3.localSocket': 's3.sock',
    'filer.localSocket': 'filer.sock',
    'master.telemetry': false,
    'master.peers': 'none',
    'master.volumeSizeLimitMB': 1024,
    'volume.max': 20,
  }
  const args = Object.entries(flags).map(([name, value]) => `-${name}=${value}`)
  const child = spawn(await weed(), ['server', ...args], { cwd: folder.path, stdio: 'ignore' })
  process.once('exit', () => child.kill('SIGKILL'))
  const kill = await untilListening(child, ports[0])
  const stop = () => kill('SIGKILL').then(folder.remove)

  const settings = { endpoint: `http://${loopback}:${ports[0]}`, bucket: 'files', ...keys }
  const client = new AwsClient({ ...keys, service: 's3', region: 'us-east-1', retries: 0 })
  const send = (method: string, path: string, body?) =>
    client.fetch(`${settings.endpoint}/${settings.bucket}${path}`, { method, body })
  const deadline = Date.now() + START_MS
  // It listens before it has a volume to write to.
  while (!(await send('PUT', '').then(() => send('PUT', '/ready', 'yes'))).ok) {
    if (Date.now() > deadline) throw (await stop(), new Error('SeaweedFS did not become ready.'))
    await sleep(100)
  }
  return { settings, send, stop }
}
