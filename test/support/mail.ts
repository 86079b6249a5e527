import { once } from 'node:events'
import { text } from 'node:stream/consumers'
import { SMTPServer } from 'smtp-server'

export const smtpPassword = 'p@ss/word#1'

const unquoted = (encoded: string) =>
  Buffer.from(
    encoded
      .replace(/=\r\n/g, '')
      .replace(/=([0-9A-F]{2})/g, (_, hex) => String.fromCharCode(parseInt(hex, 16))),
    'latin1',
  ).toString()

/** Reads a plain-text message as a mail program would. */
function parse(raw: string) {
  const end = raw.indexOf('\r\n\r\n')
  const lines = raw
    .slice(0, end)
    .replace(/\r\n(?=[ \t])/g, '')
    .split('\r\n')
  const headers = Object.fromEntries(
    lines.map((line) => /^([^:]+): ?(.*)$/.exec(line)).map(([, name, value]) => [name.toLowerCase(), value]),
  )
  const subject = headers.subject.replace(/=\?utf-8\?([QB])\?(.*?)\?=(?: (?==\?))?/gi, (_, way, word) =>
    way === 'B' ? Buffer.from(word, 'base64').toString() : unquoted(word.replaceAll('_', ' ')),
  )
  const body = raw.slice(end + 4)
  const encoding = headers['content-transfer-encoding']
  const decoded =
    encoding === 'base64'
      ? Buffer.from(body, 'base64').toString()
      : encoding === '7bit'
        ? body
        : unquoted(body)
  return { headers, subject, text: decoded.replaceAll('\r\n', '\n'), link: /^http\S+/m.exec(decoded)?.[0] }
}

/** A real SMTP server on loopback, which asks for a password and keeps what it is sent. */
export async function startMailServer(options: object = {}) {
  const inbox: (ReturnType<typeof parse> & { to: string[] })[] = []
  const server = new SMTPServer({
    disabledCommands: ['STARTTLS'],
    allowInsecureAuth: true,
    disableReverseLookup: true,
    closeTimeout: 1,
    onAuth: ({ password }, _session, done) =>
      password === smtpPassword ? done(null, { user: 'fieldbook' }) : done(new Error(`${password} is wrong`)),
    async onData(stream, { envelope }, done) {
      inbox.push({ to: envelope.rcptTo.map(({ address }) => address), ...parse(await text(stream)) })
      done()
    },
    ...options,
  })
  // A client that gives up resets its connection.
  server.on('error', () => {})
  await once(server.listen(0, '127.0.0.1'), 'listening')
  const { port } = server.server.address()
  const mailWith = (password: string) => ({
    url: `smtp://fieldbook:${encodeURIComponent(password)}@127.0.0.1:${port}`,
    from: 'Shop admin <admin@example.com>',
  })
  return {
    inbox,
    server,
    mail: mailWith(smtpPassword),
    mailWith,
    close: () => new Promise<void>((resolve) => server.close(resolve)),
  }
}
