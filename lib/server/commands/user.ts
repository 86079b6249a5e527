import { text } from 'node:stream/consumers'
import { Command } from 'commander'
import { refuseUnderHostSignIn, type Accounts } from '../../auth/accounts.ts'
import { clearFactor } from '../../auth/second-factor/manage.ts'
import { linkLogin, unlinkLogin } from '../../auth/sign-on/logins.ts'
import { randomToken } from '../../auth/tokens.ts'
import { changeUser, createUser, findUser, listUsers, recoverAccount } from '../../auth/users/users.ts'
import type { UserSummary } from '../../protocol/accounts.ts'
import { PlainError } from '../output/plain-error.ts'
import { report } from '../output/progress.ts'
import { databaseCommand, withCall, type DatabaseFlags } from './shared.ts'

type PasswordFlags = DatabaseFlags & { passwordStdin?: boolean }

function withAccounts(flags: DatabaseFlags, work: (accounts: Accounts) => Promise<void>): Promise<void> {
  return withCall(flags, async (_call, instance) => {
    const accounts = await instance.auth()
    refuseUnderHostSignIn(accounts)
    await work(accounts)
  })
}

async function existingUser(accounts: Accounts, email: string): Promise<UserSummary> {
  const user = await findUser(accounts, email)
  if (!user) throw new PlainError(`There is no user ${email}. "fieldbook user list" shows who there is.`)
  return user
}

/** There is no flag for the password itself, since other users of a machine can read a command's arguments. */
function passwordCommand(name: string): Command {
  return databaseCommand(name)
    .argument('<email>')
    .option('--password-stdin', 'read the password from standard input (default: make one and print it)')
}

async function withPassword(flags: PasswordFlags, store: (password: string) => Promise<void>): Promise<void> {
  if (flags.passwordStdin) return store((await text(process.stdin)).replace(/\r?\n$/, ''))
  const password = randomToken(15)
  await store(password)
  report('The password is:')
  console.log(password)
}

function listCommand(): Command {
  return databaseCommand('list')
    .description('print each user’s email, status, roles and name, separated by tabs')
    .action((flags: DatabaseFlags) =>
      withAccounts(flags, async (accounts) => {
        for (const { email, status, roles, name } of await listUsers(accounts)) {
          console.log([email, status, roles.join(','), name.replace(/\p{Cc}/gu, ' ')].join('\t'))
        }
      }),
    )
}

function addCommand(): Command {
  return passwordCommand('add')
    .description('create a user')
    .argument('<roles...>')
    .option('--name <name>', 'shown in the console and in history')
    .action((email: string, roles: string[], flags: PasswordFlags & { name?: string }) =>
      withAccounts(flags, (accounts) =>
        withPassword(flags, async (password) => {
          const user = await createUser(accounts, { email, roles, name: flags.name, password })
          report(`Created ${user.email}.`)
        }),
      ),
    )
}

function resetCommand(): Command {
  return passwordCommand('reset')
    .description('set a new password, enable the user, end their sessions and clear their failed sign-ins')
    .action((email: string, flags: PasswordFlags) =>
      withAccounts(flags, async (accounts) => {
        const user = await existingUser(accounts, email)
        await withPassword(flags, async (password) => {
          await recoverAccount(accounts, user, password)
          report(`${user.email} can sign in again.`)
          if (user.secondFactor)
            report('They still need their second factor. "fieldbook user clear-factor" clears it.')
        })
      }),
    )
}

function clearFactorCommand(): Command {
  return databaseCommand('clear-factor')
    .description('clear a user’s second factor and recovery codes, and end their sessions')
    .argument('<email>')
    .action((email: string, flags: DatabaseFlags) =>
      withAccounts(flags, async (accounts) => {
        const user = await existingUser(accounts, email)
        if (!user.secondFactor) return report(`${user.email} has no second factor.`)
        await clearFactor(accounts, user.id)
        report(`The second factor of ${user.email} is cleared.`)
      }),
    )
}

function rolesCommand(): Command {
  return databaseCommand('roles')
    .description('replace a user’s roles')
    .argument('<email>')
    .argument('<roles...>')
    .action((email: string, roles: string[], flags: DatabaseFlags) =>
      withAccounts(flags, async (accounts) => {
        const user = await changeUser(accounts, (await existingUser(accounts, email)).id, { roles })
        report(`${user.email} now has: ${user.roles.join(', ')}.`)
      }),
    )
}

function linkCommand(): Command {
  return databaseCommand('link')
    .description('link a user to a login at the single sign-on provider, whatever address it has there')
    .argument('<email>')
    .argument('<sub>', 'as the log gives it for a refused sign-in')
    .action((email: string, subject: string, flags: DatabaseFlags) =>
      withAccounts(flags, async (accounts) => {
        const user = await existingUser(accounts, email)
        const login = await (await accounts.provider()).loginOf(subject)
        await linkLogin(accounts, user, login)
        report(`${user.email} is linked to ${JSON.stringify(subject)} of ${login.issuer}.`)
      }),
    )
}

function unlinkCommand(): Command {
  return databaseCommand('unlink')
    .description('forget a user’s single sign-on login, and end their sessions')
    .argument('[email]')
    .option('--all', 'every user, after a change of provider')
    .action((email: string | undefined, flags: DatabaseFlags & { all?: boolean }) => {
      if (Boolean(email) === Boolean(flags.all))
        throw new PlainError('Give either an email address or --all.')
      return withAccounts(flags, async (accounts) => {
        const users = email ? [await existingUser(accounts, email)] : await listUsers(accounts)
        // Admins come last, since the very last may be refused.
        const rank = ({ roles }: UserSummary): number => Number(roles.includes('admin'))
        for (const user of users.toSorted((one, other) => rank(one) - rank(other))) {
          await unlinkLogin(accounts, user)
          report(`${user.email} ${user.login ? 'is unlinked' : 'has no login to unlink'}.`)
        }
      })
    })
}

export function userCommand(): Command {
  return new Command('user')
    .description('manage users without signing in, for a team that is locked out')
    .addCommand(listCommand())
    .addCommand(addCommand())
    .addCommand(resetCommand())
    .addCommand(clearFactorCommand())
    .addCommand(rolesCommand())
    .addCommand(linkCommand())
    .addCommand(unlinkCommand())
}
