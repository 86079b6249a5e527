import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'

export const root = join(import.meta.dirname, '..', '..')
export const adminToken = 'a-token-that-only-the-tests-use'
export const builtCli = process.env.FIELDBOOK_TEST_CLI ?? join(root, 'bin', 'fieldbook.js')

interface Options {
  cwd?: string
  env?: Record<string, string | undefined>
  /** The script to run in place of this checkout's command line. */
  script?: string
}

/** A temporary folder that holds these files. */
export function makeFolder(files: Record<string, string> = {}) {
  const path = mkdtempSync(join(tmpdir(), 'fieldbook-test-'))
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(path, name)), { recursive: true })
    writeFileSync(join(path, name), text)
  }
  return { path, remove: () => rmSync(path, { recursive: true, force: true, maxRetries: 5 }) }
}

/** The built command line as a process. No setting of the developer's own reaches it. */
export function launch(args: string[], { cwd = tmpdir(), env, script = builtCli }: Options = {}) {
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^(MONGODB_URI|DATABASE|PORT|NODE_ENV|FIELDBOOK_STATE_URI|FIELDBOOK_ADMIN_.*)$/.test(name),
  )
  const child = spawn(process.execPath, [script, ...args], {
    cwd,
    env: { ...Object.fromEntries(inherited), FIELDBOOK_ADMIN_TOKEN: adminToken, ...env },
  })
  const output = { stdout: '', stderr: '' }
  for (const name of ['stdout', 'stderr'] as const) {
    child[name].setEncoding('utf8').on('data', (text) => (output[name] += text))
  }
  const ended = once(child, 'close').then(([code]) => ({ code: code as number | null, ...output }))

  return {
    child,
    output,
    ended,
    stop(signal: NodeJS.Signals = 'SIGTERM') {
      child.kill(signal)
      return ended
    },
    /** Answers with the first match in what it prints, and fails if it ends without one. */
    printed(pattern: RegExp) {
      return new Promise<RegExpExecArray>((resolve, reject) => {
        const look = () => {
          const match = pattern.exec(output.stderr) ?? pattern.exec(output.stdout)
          if (!match) return
          for (const stream of [child.stdout, child.stderr]) stream.off('data', look)
          resolve(match)
        }
        for (const stream of [child.stdout, child.stderr]) stream.on('data', look)
        look()
        void ended.then(() => reject(new Error(`It ended without printing ${pattern}:\n${output.stderr}`)))
      })
    },
  }
}

/** Runs a command to its end: `{code, stdout, stderr}`. */
export function runCli(args: string[], options?: Options) {
  return launch(args, options).ended
}

/** Runs `fieldbook serve`, on a free port unless the flags or the options name one. */
export async function startServer(flags: string[], options: Options = {}) {
  const server = launch(['serve', ...flags], { ...options, env: { PORT: '0', ...options.env } })
  const [, url] = await server.printed(/Fieldbook is ready at (\S+)\n/)
  return { ...server, url, request: requester(url) }
}

/** Makes JSON requests with the admin token, or else with these headers. */
export function requester(
  url: string,
  identity: Record<string, string> = { authorization: `Bearer ${adminToken}` },
) {
  return async (method: string, path: string, body?: unknown, headers: Record<string, string> = {}) => {
    const response = await fetch(url + path, {
      method,
      headers: {
        ...identity,
        ...(body === undefined ? {} : { 'content-type': 'application/json' }),
        ...headers,
      },
      body: body === undefined ? undefined : JSON.stringify(body),
      redirect: 'manual',
    })
    const text = await response.text()
    const isJson = text !== '' && response.headers.get('content-type')?.includes('application/json')
    return { status: response.status, headers: response.headers, body: isJson ? JSON.parse(text) : text }
  }
}
