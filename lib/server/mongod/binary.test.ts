import { execFileSync } from 'node:child_process'
import { createHash } from 'node:crypto'
import { once } from 'node:events'
import { existsSync, readdirSync, readFileSync, chmodSync } from 'node:fs'
import { createServer } from 'node:http'
import { delimiter, join } from 'node:path'
import { buffer } from 'node:stream/consumers'
import { afterAll, afterEach, beforeEach, describe, expect, test, vi } from 'vitest'
import { ZipFile } from 'yazl'
import { writeFile } from 'node:fs/promises'
import { makeFolder } from '../../../test/support/cli.ts'
import { findMongod } from './binary.ts'
import { unpackWheel } from './wheel.ts'

const real = await findMongod()
const realPath = execFileSync('which', [real.path], { encoding: 'utf8' }).trim()
/** A few bytes to download, which run the real thing. */
const launcher = `#!/bin/sh\nexec "${realPath}" "$@"\n`

const release = makeFolder({ 'mongodb/bin/mongod': launcher })
chmodSync(join(release.path, 'mongodb/bin/mongod'), 0o755)
const archive = execFileSync('tar', ['-czf', '-', '-C', release.path, 'mongodb'])
const digest = (algorithm, bytes) => createHash(algorithm).update(bytes).digest('hex')

let mirror: 'sound' | 'corrupt' | 'silent'
let requests: string[]
let cache
const server = createServer(({ url }, response) => {
  requests.push(url)
  if (!url.startsWith('/mirror/')) response.writeHead(404).end()
  else if (mirror === 'silent') return
  else response.end(url.endsWith('.md5') ? digest('md5', mirror === 'sound' ? archive : 'other') : archive)
})
await once(server.listen(0, '127.0.0.1'), 'listening')

beforeEach(() => {
  mirror = 'sound'
  requests = []
  cache = makeFolder()
  const origin = `http://127.0.0.1:${server.address().port}`
  const withoutMongod = process.env.PATH.split(delimiter).filter(
    (folder) => !existsSync(join(folder, 'mongod')),
  )
  for (const name of Object.keys(process.env)) {
    if (/proxy$|^PIP_|^MONGOMS_|^FIELDBOOK_MONGOD/i.test(name)) vi.stubEnv(name, undefined)
  }
  vi.stubEnv('PATH', withoutMongod.join(delimiter))
  vi.stubEnv('XDG_CACHE_HOME', cache.path)
  vi.stubEnv('MONGOMS_DOWNLOAD_MIRROR', `${origin}/mirror`)
  vi.stubEnv('MONGOMS_USE_HTTP', '1')
  vi.stubEnv('PIP_CONFIG_FILE', '/dev/null')
  vi.stubEnv('PIP_INDEX_URL', `${origin}/index`)
})

afterEach(() => {
  vi.unstubAllEnvs()
  cache.remove()
})

afterAll(() => {
  server.close().closeAllConnections()
  release.remove()
})

const cached = () => readdirSync(join(cache.path, 'fieldbook'))

describe('finding a mongod', () => {
  test('downloads once, then uses the cache', async () => {
    const first = await findMongod()
    expect(first).toMatchObject({ version: real.version, path: expect.stringContaining(cache.path) })
    expect(requests).toEqual([expect.stringMatching(/\.tgz$/), expect.stringMatching(/\.tgz\.md5$/)])
    expect(await findMongod()).toEqual(first)
    expect(requests).toHaveLength(2)
    expect(cached()).toHaveLength(1)
  })

  test('prefers one on PATH to a download', async () => {
    vi.stubEnv('PATH', join(release.path, 'mongodb/bin'))
    expect((await findMongod()).path).toBe('mongod')
    expect(requests).toEqual([])
  })

  test('keeps nothing of a download that fails its checksum', async () => {
    mirror = 'corrupt'
    vi.stubEnv('FIELDBOOK_MONGOD_SOURCE', 'official')
    await expect(findMongod()).rejects.toThrow(/the official download: .*MD5/i)
    expect(cached()).toEqual([])
    expect(requests.filter((url) => url.startsWith('/index'))).toEqual([])
  })

  test('gives up on a silent source, tries the next, and says why each failed', async () => {
    mirror = 'silent'
    await expect(findMongod()).rejects.toThrow(
      /on PATH: not found\n.*official download: .*\n.*Python wheel .*\nSet FIELDBOOK_MONGOD/,
    )
    expect(requests.filter((url) => url.startsWith('/mirror'))).toHaveLength(1)
  })

  test('never puts another binary in the place of a named one', async () => {
    vi.stubEnv('FIELDBOOK_MONGOD', process.execPath)
    await expect(findMongod()).rejects.toThrow('it is not a mongod')
    expect(requests).toEqual([])
  })

  test('refuses an unknown source', async () => {
    vi.stubEnv('FIELDBOOK_MONGOD_SOURCE', 'constructor')
    await expect(findMongod()).rejects.toThrow('must be "official" or "wheel"')
  })
})

describe('a wheel', () => {
  async function makeWheel() {
    const zip = new ZipFile()
    zip.addBuffer(Buffer.from('other'), 'x.data/purelib/fiftyone/db/__init__.py')
    zip.addBuffer(Buffer.from(launcher), 'x.data/purelib/fiftyone/db/bin/mongod')
    zip.end()
    const bytes = await buffer(zip.outputStream)
    const file = join(cache.path, 'x.whl')
    await writeFile(file, bytes)
    return { file, sha256: digest('sha256', bytes), target: join(cache.path, 'mongod') }
  }

  test('gives up its mongod when its hash is the known one', async () => {
    const { file, sha256, target } = await makeWheel()
    await unpackWheel(file, sha256, target)
    expect(readFileSync(target, 'utf8')).toBe(launcher)
    expect(execFileSync(target, ['--version'], { encoding: 'utf8' })).toContain(real.version)
  })

  test('is not opened when its hash is another', async () => {
    const { file, sha256, target } = await makeWheel()
    await expect(unpackWheel(file, '0'.repeat(64), target)).rejects.toThrow(`its SHA-256 is ${sha256}`)
    expect(existsSync(target)).toBe(false)
  })
})
