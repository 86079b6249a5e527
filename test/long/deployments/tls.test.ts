import { execFileSync } from 'node:child_process'
import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { MongoClient } from 'mongodb'
import { Mongoose } from 'mongoose'
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest'
import { Fieldbook } from '../../../lib/server/fieldbook.ts'
import { makeFolder, runCli } from '../../support/cli.ts'
import { runAsAdmin, startSecuredSet } from '../../support/mongod.ts'
import { expectEverydayWork } from './everyday-work.ts'

const folder = makeFolder()
const pathOf = (name: string) => join(folder.path, name)

/** Makes `name.pem`, with the key and the certificate. */
function certify(name: string, subject: string, ...flags: string[]) {
  const key = ['-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:P-256', '-nodes', '-keyout', `${name}.key`]
  execFileSync('openssl', ['req', '-x509', ...key, '-subj', subject, '-out', `${name}.crt`, ...flags], {
    cwd: folder.path,
    stdio: 'pipe',
  })
  const parts = ['key', 'crt'].map((extension) => readFileSync(pathOf(`${name}.${extension}`)))
  writeFileSync(pathOf(`${name}.pem`), Buffer.concat(parts))
}

const trust = `tlsCAFile=${pathOf('ca.crt')}`
const identity = `tlsCertificateKeyFile=${pathOf('client.pem')}`
let set
const uriWith = (...options: string[]) =>
  `mongodb://${new URL(set.uri).host}/shop?tls=true&authMechanism=MONGODB-X509&${options.join('&')}`

beforeAll(async () => {
  const signed = ['-CA', 'ca.crt', '-CAkey', 'ca.key', '-addext', 'basicConstraints=CA:FALSE']
  certify('ca', '/CN=authority')
  certify('server', '/O=servers/CN=127.0.0.1', ...signed, '-addext', 'subjectAltName=IP:127.0.0.1')
  certify('client', '/CN=fieldbook', ...signed)
  const files = ['--tlsCAFile', pathOf('ca.crt'), '--tlsCertificateKeyFile', pathOf('server.pem')]
  set = await startSecuredSet(['--tlsMode', 'preferTLS', ...files])
  const root = new MongoClient(set.uri)
  await root
    .db('$external')
    .command({ createUser: 'CN=fieldbook', roles: [{ role: 'readWrite', db: 'shop' }] })
  await root.close()
  await runAsAdmin(set.uri, { setParameter: 1, tlsMode: 'requireTLS' })
})

afterAll(() => set.stop().then(folder.remove))

test('everything works over TLS, signed in by a client certificate', () =>
  expectEverydayWork(uriWith(trust, identity)))

test('a mount gets in with the certificates that its host gave as options', async () => {
  const mongoose = new Mongoose()
  const fieldbook = new Fieldbook({ models: [mongoose.model('Note', new mongoose.Schema({ text: String }))] })
  onTestFinished(() => fieldbook.close().then(() => mongoose.disconnect()))
  await mongoose.connect(`mongodb://${new URL(set.uri).host}/shop`, {
    tls: true,
    authMechanism: 'MONGODB-X509',
    tlsCAFile: pathOf('ca.crt'),
    tlsCertificateKeyFile: pathOf('client.pem'),
  })
  await expect(fieldbook.ready()).resolves.toBeUndefined()
})

test.each([
  ['the authority', [identity], /self-signed certificate.*tlsCAFile/],
  ['the client certificate', [trust], /tlsCertificateKeyFile/],
  ['a file that it names', [trust, `${identity}.gone`], /no such file.*client\.pem\.gone/],
])('a start without %s says so', async (_, options, message) => {
  const { code, stderr } = await runCli(['serve', '--port', '0', '--database', uriWith(...options)])
  expect(stderr).toMatch(message)
  expect(code).toBe(1)
})
