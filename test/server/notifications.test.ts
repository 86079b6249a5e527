import { MongoClient } from 'mongodb'
import { afterAll, expect, inject, onTestFinished, test } from 'vitest'
import { makeFolder, runCli } from '../support/cli.ts'
import { smtpPassword, startMailServer } from '../support/mail.ts'
import { freshDatabaseUri } from '../support/mongod.ts'

const folder = makeFolder({
  'notes.csv': 'subject\nOne\nTwo\n',
  'fieldbook.config.mjs': `
    import { setTimeout as sleep } from 'node:timers/promises'
    export default {
      domain: { notes: { resourceMethods: ['GET', 'POST'], schema: { subject: { type: 'string' } } } },
      auth: { publicUrl: 'https://admin.example.com' },
      mail: process.env.MAIL && JSON.parse(process.env.MAIL),
      onEvent: ({ type, via, summary }) => sleep(200).then(() => console.log('Heard', type, via, summary.created)),
    }`,
})
afterAll(folder.remove)

test('a command waits for its event', async () => {
  const uri = freshDatabaseUri(inject('mongoUri'))
  const client = new MongoClient(uri)
  onTestFinished(() =>
    client
      .db()
      .dropDatabase()
      .then(() => client.close()),
  )
  const { code, stdout } = await runCli(['import', 'notes', 'notes.csv', '--database', uri], {
    cwd: folder.path,
  })
  expect([code, stdout.match(/Heard.*/g)]).toEqual([0, ['Heard batch cli 2']])
})

test('check --mail says whether the server can be used, and never the password', async () => {
  const smtp = await startMailServer()
  onTestFinished(smtp.close)
  const [good, bad] = await Promise.all(
    [smtpPassword, 'hunter2'].map((password) =>
      runCli(['check', '--mail'], {
        cwd: folder.path,
        env: { MAIL: JSON.stringify(smtp.mailWith(password)) },
      }),
    ),
  )
  expect([good.code, bad.code, smtp.inbox]).toEqual([0, 1, []])
  expect(good.stdout).toMatch(/The mail server 127\.0\.0\.1:\d+ can be reached/)
  expect(bad.stderr).toMatch(/cannot be used: Invalid login: 535 \*\*\* is wrong/)
})
