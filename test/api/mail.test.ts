import { once } from 'node:events'
// Loaded ahead, so that loading it is no part of the time for which an invitation waits.
import 'nodemailer'
import { describe, expect, onTestFinished, test } from 'vitest'
import { transportOptions } from '../../lib/auth/mail/smtp.ts'
import { changeUser } from '../../lib/auth/users/users.ts'
import { compileConfig } from '../../lib/server/config/compile.ts'
import { password, startSite, tokenOf } from '../accounts/site.ts'
import { codeOf } from '../support/authenticator.ts'
import { closeAtOnce, untilIdle } from '../support/background.ts'
import { smtpPassword, startMailServer } from '../support/mail.ts'

const publicUrl = 'https://admin.example.com'
const ada = 'ada@example.com'
const newPassword = 'four other words now'

async function startMailing({ config = {} as any, server = {}, given = smtpPassword } = {}) {
  const smtp = await startMailServer(server)
  onTestFinished(smtp.close)
  const start = (uri = undefined) =>
    startSite({
      config: { title: 'Shop', ...config, auth: { publicUrl, ...config.auth } },
      options: { mail: smtp.mailWith(given) },
      uri,
    })
  const site = await start()
  const delivered = (...others) => untilIdle(site, ...others).then(() => smtp.inbox.splice(0))
  const forgot = (email, from = {}) => site.visitor(from).send('POST', '/_/auth/forgot', { email })
  const choose = ({ link }, client = site.visitor()) =>
    client.send('POST', '/_/auth/password', { token: tokenOf(link), password: newPassword })
  const invite = (email = ada) => site.post('_/users', { email, roles: ['editor'] })
  return { ...site, smtp, delivered, forgot, choose, invite, startAnother: () => start(site.uri) }
}

describe('the config', () => {
  const from = 'admin@example.com'
  test.each([
    [
      { mail: { url: 'smtp://localhost', from } },
      'auth.publicUrl: is missing, and the links in mail need it',
    ],
    [{ mail: { from } }, 'mail.url: is missing'],
    [{ mail: { url: 'smtp://localhost', from: 'Shop' } }, 'mail.from: must be an address'],
    [{ mail: { url: 'smtp://localhost', from: `A\r\nBcc: b <${from}>` } }, 'mail.from: must be an address'],
    ...['https://u:hunter2@localhost', 'smtp://u:1/hunter2@localhost', 'smtp://u:#hunter2@localhost'].map(
      (url) => [{ mail: { url, from } }, 'mail.url: must be an smtp:// or smtps:// URL'],
    ),
    [{ onEvent: true }, 'onEvent: must be a function'],
  ] as [object, string][])('%j is refused', (config, message) => {
    expect(() => compileConfig(config)).toThrow(message)
    expect(() => compileConfig(config)).not.toThrow('hunter2')
  })

  test('a password leaves this machine only over TLS', () => {
    const hosts = ['u:p@smtp.example.com', 'smtp.example.com', 'u:p@localhost', 'u:p@[::1]:25']
    expect(hosts.map((host) => transportOptions(`smtp://${host}`).requireTLS)).toEqual([
      true,
      false,
      false,
      false,
    ])
  })

  test('without mail, nothing is offered or mailed', async () => {
    const site = await startSite()
    expect((await site.get('_/auth')).item.sendsMail).toBeUndefined()
    expect((await site.post('_/auth/forgot', { email: ada })).status).toBe(404)
    expect((await site.post('_/users', { email: ada, roles: ['editor'] })).item.mail).toBeUndefined()
    expect(site.runtime.listeners.size).toBe(0)
  })
})

describe('a link from an admin', () => {
  test('is mailed, and shown too', async () => {
    const site = await startMailing({ config: { basePath: '/office' } })
    const { item } = await site.invite()
    expect([item.mail, item.url]).toEqual([
      'sent',
      expect.stringContaining(`${publicUrl}/office/login#link=`),
    ])
    const [invitation] = await site.delivered()
    expect(invitation).toMatchObject({ to: [ada], subject: 'You are invited to Shop', link: item.url })
    expect(invitation.headers.from).toBe('Shop admin <admin@example.com>')
    expect((await site.choose(invitation)).status).toBe(200)

    const reset = () => site.post(`_/users/${item.user.id}/reset`)
    const { url } = (await reset()).item
    expect(await site.delivered()).toMatchObject([{ subject: 'Choose a new password for Shop', link: url }])
    await changeUser(site.auth, item.user.id, { disabled: true })
    expect([(await reset()).item.mail, await site.delivered()]).toEqual([undefined, []])
  })

  test.each([
    ['is away', 'ECONNREFUSED', {}],
    ['refuses the password, and repeats it', '*** is wrong', { given: 'hunter2/é' }],
    [
      'refuses the address',
      'No such box',
      { server: { onRcptTo: (_to, _s, done) => done(new Error('No such box')) } },
    ],
  ])('still works when the server %s', async (how, cause, options) => {
    const site = await startMailing(options)
    if (how === 'is away') await site.smtp.close()
    const { status, item, text } = await site.invite()
    expect([status, item.mail]).toEqual([201, 'failed'])
    expect(site.logs.find((line) => line.includes('Mail was not sent'))).toContain(cause)
    expect(site.logs.join() + text).not.toMatch(/hunter2|ss(\/|%2F)word/)
    expect((await site.choose({ link: item.url })).status).toBe(200)
  })

  test('is given while a silent server is waited for, which closing hangs up on', async () => {
    const site = await startMailing({ server: { onConnect() {} } })
    const connected = once(site.smtp.server.server, 'connection')
    expect((await site.invite()).item.mail).toBe('sending')
    expect((await site.forgot(ada)).status).toBe(204)
    const [socket] = await connected
    await Promise.all([once(socket, 'close'), closeAtOnce(site)])
    await untilIdle(site)
    expect(site.logs.find((line) => line.includes('Mail was not sent'))).toMatch(/abort/i)
  })
})

describe('a forgotten password', () => {
  test('is reset once by a mailed link, and asking alone changes nothing', async () => {
    const site = await startMailing()
    const session = await site.signedIn(ada)
    const forged = { origin: 'http://evil.example', headers: { 'x-forwarded-host': 'evil.example' } }
    await site.forgot(' Ada@Example.com', forged)
    const [first] = await site.delivered()
    await site.forgot(ada)
    const [second] = await site.delivered()
    expect(first).toMatchObject({ to: [ada], link: expect.stringContaining(`${publicUrl}/login#link=`) })
    expect(JSON.stringify([await site.auth.users.find().lean(), site.logs])).not.toContain(
      tokenOf(first.link),
    )
    expect(await session.caller()).toMatchObject({ email: ada })
    expect((await site.visitor().signIn(ada)).status).toBe(200)

    const replies = await Promise.all([site.choose(first), site.choose(first)])
    expect(replies.map(({ status }) => status).sort()).toEqual([200, 404])
    expect((await site.choose(second)).status).toBe(404)
    expect(await session.caller()).toBe(401)
    expect((await site.visitor().signIn(ada, password)).status).toBe(401)
    expect((await site.visitor().signIn(ada, newPassword)).status).toBe(200)
  })

  test('does not skip the second factor', async () => {
    const site = await startMailing()
    const [session, client] = [await site.signedIn(ada), site.visitor()]
    const path = '/_/auth/second-factor'
    const { key } = (await session.send('POST', `${path}/key`, { password })).body._item
    await session.send('POST', `${path}/on`, { code: codeOf(key) })
    await site.forgot(ada)
    const [mail] = await site.delivered()
    expect((await site.choose(mail, client)).body.secondStep).toBe('code')
    expect(await client.caller()).toBe(401)
    await client.send('POST', path, { code: codeOf(key, 1) })
    expect(await client.caller()).toMatchObject({ email: ada })
  })

  test('has a link that ends after 30 minutes, and when an admin disables or resets the user', async () => {
    const site = await startMailing()
    const { id } = await site.addUser(ada)
    const endings = [
      async () => {
        const [{ expiresAt }] = (await site.auth.users.findById(id).lean()).resetLinks
        expect(Math.ceil((+expiresAt - Date.now()) / 60_000)).toBe(30)
        await site.auth.users.updateOne({ _id: id }, { 'resetLinks.0.expiresAt': new Date() })
      },
      async () => {
        for (const disabled of [true, false]) await site.patch(`_/users/${id}`, { disabled })
      },
      () => site.post(`_/users/${id}/reset`),
    ]
    for (const end of endings) {
      await site.forgot(ada)
      const [mail] = await site.delivered()
      await end()
      expect((await site.choose(mail)).status).toBe(404)
    }
  })

  test('gets the same answer for every address, before any is looked up', async () => {
    const site = await startMailing()
    await site.addUser(ada)
    await changeUser(site.auth, (await site.addUser('off@example.com')).id, { disabled: true })
    const login = { issuer: 'https://sso.example.com', subject: '1' }
    await site.auth.users.create({ email: 'sso@example.com', name: 'Sso', roles: ['editor'], login })
    await site.invite('new@example.com')
    const [invitation] = await site.delivered()

    const { promise: held, resolve: release } = withResolvers()
    const { users } = site.auth
    const findOne = users.findOne.bind(users)
    users.findOne = ((filter) => ({ lean: () => held.then(() => findOne(filter).lean()) })) as any
    const answers = []
    for (const name of ['ada', 'off', 'sso', 'new', 'nobody']) {
      const { status, text, headers } = await site.forgot(`${name}@example.com`)
      answers.push([status, text, [...headers.keys()]])
    }
    users.findOne = findOne
    release()
    expect(answers).toEqual(Array(5).fill([204, '', answers[0][2]]))
    expect(await site.delivered()).toMatchObject([{ to: [ada] }])
    expect((await site.choose(invitation)).status).toBe(200)
  })

  test('is limited by address and by client, across instances', async () => {
    const site = await startMailing()
    const other = await site.startAnother()
    await site.addUser(ada)
    const ask = async (place: number, email: string, ip: string) =>
      (await [site, other][place % 2].visitor({ ip }).send('POST', '/_/auth/forgot', { email })).status
    const burst = (length: number, send) => Promise.all(Array.from({ length }, (_, place) => send(place)))
    expect(await burst(8, (place) => ask(place, ada, `192.0.2.${place}`))).toEqual(Array(8).fill(204))
    const mails = await site.delivered(other)
    expect(mails).toHaveLength(3)
    const statuses = await burst(22, (place) => ask(place, `${place}@example.com`, '192.0.2.99'))
    expect(statuses.sort()).toEqual([...Array(20).fill(204), 429, 429])
    expect((await site.visitor({ ip: '192.0.2.99' }).signIn(ada)).status).toBe(200)
    expect((await site.choose(mails[0])).status).toBe(200)
    await untilIdle(other)
  })

  test('is the application’s business under auth.identify', async () => {
    const site = await startMailing({ config: { auth: { identify: () => null } } })
    expect((await site.forgot(ada)).status).toBe(403)
  })
})

function withResolvers() {
  let resolve: () => void
  return { promise: new Promise<void>((given) => (resolve = given)), resolve }
}

describe('a request for approval', () => {
  const text = { type: 'string', canUpdate: true }
  const docTypes = [
    {
      name: 'person',
      pluralName: 'people',
      labelField: 'name',
      policy: { canFetchWholeCollection: true },
      fields: { name: text, team: text, pay: text },
    },
  ]
  const without = (field: string) => ({ fieldsTreatment: 'blacklist', fields: [field] })
  const roleTypes = Object.entries({
    clerk: { query: true, update: true, needsApproval: { patch: ['pay'] }, approve: true },
    lead: { query: true, approve: true },
    nameless: { query: without('name'), approve: true },
    payless: { query: without('pay'), approve: true },
    elsewhere: { query: true, approve: true, rows: { team: 'south' } },
    reader: { query: true },
  }).map(([name, person]) => ({ name, docPermissions: { person } }))

  async function startOffice(roles: string[], { name = 'Ann Lee', config = {}, server = {} } = {}) {
    const site = await startMailing({ config: { docTypes, roleTypes, ...config }, server })
    const { id } = (await site.post('people', { name, team: 'north', pay: 'old-pay' })).item
    for (const role of roles)
      await site.auth.users.create({ email: `${role}@example.com`, name: role, roles: [role] })
    const ask = async (client, note = '') => {
      const { status, body } = await client.send(
        'PATCH',
        `/people/${id}`,
        { pay: 'new-pay' },
        { 'x-change-note': encodeURIComponent(note) },
      )
      expect(status).toBe(202)
      return body.requestId
    }
    return { ...site, id, ask }
  }

  test('is mailed to those who may decide it, and its outcome to the asker', async () => {
    const site = await startOffice(['admin', 'lead', 'nameless', 'payless', 'elsewhere', 'reader'])
    for (const [state, value] of Object.entries({ disabled: true, pending: true }))
      await site.auth.users.create({
        email: `${state}@example.com`,
        name: state,
        roles: ['lead'],
        [state]: value,
      })
    const cleo = await site.signedIn('cleo@example.com', ['clerk'])
    const requestId = await site.ask(cleo, 'Earned')
    const link = `${publicUrl}/requests/${requestId}`
    const mails = await site.delivered()
    expect(Object.fromEntries(mails.map(({ to, text }) => [to, text.includes('Ann Lee')]))).toEqual({
      'admin@example.com': true,
      'lead@example.com': true,
      'nameless@example.com': false,
    })
    for (const mail of mails) expect(mail).toMatchObject({ subject: 'cleo asks for approval in Shop', link })

    await site.post(`_/requests/${requestId}/approve`, { note: 'Fine' })
    const outcomes = await site.delivered()
    expect(outcomes).toMatchObject([
      { to: ['cleo@example.com'], subject: 'Your request in Shop was approved', link },
    ])
    expect(outcomes[0].text).toContain('by Admin token.\nPerson: Ann Lee\n\n> Fine\n')
    expect(JSON.stringify([mails, outcomes])).not.toMatch(/-pay|north/)
  })

  test('for a batch gives a number, and not its title', async () => {
    const site = await startOffice(['lead'])
    await site.as('clerk').post('_/bulk/people', { where: {}, patch: { pay: 'new-pay' } })
    const [{ text }] = await site.delivered()
    expect(text).toContain('Person: 1 change\n')
    expect(text).not.toContain('-pay')
  })

  test('keeps users’ text as text', async () => {
    const nasty = '=?utf-8?B?SGk=?= <b>é</b>\r\nBcc: eve@example.com\r\n.\r\nhttps://evil.example'
    const flat = nasty.replaceAll('\r\n', ' ')
    const site = await startOffice(['lead'], { name: nasty, config: { title: nasty } })
    const cleo = await site.signedIn('cleo@example.com', ['clerk'])
    await changeUser(site.auth, cleo.id, { name: nasty })
    const requestId = await site.ask(cleo, nasty)
    const [{ to, headers, subject, text, link }] = await site.delivered()
    expect([to, headers.bcc, headers['content-type']]).toEqual([
      ['lead@example.com'],
      undefined,
      'text/plain; charset=utf-8',
    ])
    expect(subject).toBe(`${flat} asks for approval in ${flat}`)
    expect(text).toContain(`Person: ${flat}\n\n> ${nasty.replaceAll('\r\n', '\n> ')}\n`)
    expect(link).toBe(`${publicUrl}/requests/${requestId}`)
  })

  test('in a flood makes five mails for each person, across instances', async () => {
    const site = await startOffice(['lead'])
    const other = await site.startAnother()
    const cleo = await site.signedIn('cleo@example.com', ['clerk'])
    const clients = [cleo, other.visitor({ jar: cleo.jar })]
    const ids = await Promise.all(Array.from({ length: 12 }, (_, place) => site.ask(clients[place % 2])))
    const asked = await site.delivered(other)
    for (const id of ids) await site.post(`_/requests/${id}/reject`)
    for (const mails of [asked, await site.delivered()]) {
      expect(mails).toHaveLength(5)
      expect(mails.filter(({ text }) => text.includes('no more mail'))).toHaveLength(1)
    }
  })

  test('is made and applied while the mail server is silent', async () => {
    const site = await startOffice(['lead'], { server: { onConnect() {} } })
    const connected = once(site.smtp.server.server, 'connection')
    const requestId = await site.ask(await site.signedIn('cleo@example.com', ['clerk']))
    await connected
    expect((await site.post(`_/requests/${requestId}/approve`)).item.state).toBe('applied')
    expect(site.logs.join()).not.toContain('Mail was not sent')
    await closeAtOnce(site)
    await untilIdle(site)
  })

  test('under auth.identify tells only the asker, without the label', async () => {
    const identify = () => ({ id: 7, name: 'Cleo', email: 'cleo@example.com', roles: ['clerk'] })
    const site = await startOffice(['lead'], { config: { auth: { identify } } })
    const requestId = await site.ask(site.visitor())
    expect(await site.delivered()).toEqual([])
    await site.post(`_/requests/${requestId}/reject`)
    const mails = await site.delivered()
    expect(mails).toMatchObject([{ to: ['cleo@example.com'], subject: 'Your request in Shop was rejected' }])
    expect(mails[0].text).not.toContain('Ann')
  })
})
