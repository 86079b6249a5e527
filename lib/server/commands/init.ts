import { existsSync } from 'node:fs'
import { writeFile } from 'node:fs/promises'
import { basename, join } from 'node:path'
import { createInterface } from 'node:readline'
import { Command } from 'commander'
import { findConfigFile } from '../config/load.ts'
import { configSource } from '../init/config-source.ts'
import {
  findDatabases,
  findEnvFiles,
  settleDatabase,
  variablesOf,
  type Candidate,
} from '../init/databases.ts'
import { look } from '../init/look.ts'
import { portBeside } from '../init/port.ts'
import { readProject, textOf } from '../init/project.ts'
import { describeCandidate, describeFindings, section } from '../init/summary.ts'
import { PlainError } from '../output/plain-error.ts'
import { report } from '../output/progress.ts'
import { mongooseOption } from './shared.ts'

const CONFIG = 'fieldbook.config.ts'

type Ask = (question: string) => Promise<string>
const takeTheGuess: Ask = async () => ''

export function initCommand(): Command {
  return new Command('init')
    .description(`find the project's Mongoose models and database, and write ${CONFIG}`)
    .option('-y, --yes', 'ask nothing, and take each guess')
    .addOption(mongooseOption())
    .action(async ({ yes, mongoose }: { yes?: boolean; mongoose?: string }) => {
      const existing = findConfigFile(undefined)
      if (existing)
        throw new PlainError(`${basename(existing)} exists already. To start again, move it away.`)
      await init(process.cwd(), yes || !process.stdin.isTTY ? takeTheGuess : askAtTerminal(), mongoose)
    })
}

async function init(root: string, ask: Ask, mongoose: string | undefined): Promise<void> {
  report('Looking for models…')
  const project = readProject(root)
  const envFiles = findEnvFiles(project)
  const findings = await look(project, join(root, CONFIG), variablesOf(envFiles))
  process.stdout.write(describeFindings(project, findings))

  const { opened, models } = findings
  const candidates = findDatabases(project, envFiles, opened)
  const taken = await chooseDatabase(candidates, opened ? takeTheGuess : ask)
  if (models.length === 0) return offerBareDatabase(taken)
  const { lines, obstacle } = settleDatabase(project, taken, opened)
  if (obstacle) console.log(`${obstacle}\n`)

  const port = portBeside(project, envFiles)
  const source = configSource(project, findings, {
    envFiles,
    settings: port ? [...lines, `port: ${port},`] : lines,
  })
  process.stdout.write(section(CONFIG, source.trimEnd().split('\n')))
  if (!/^(y|yes|)$/i.test(await ask(`Write ${CONFIG}? [Y/n] `))) throw new PlainError('Nothing was written.')
  await writeFile(CONFIG, source, { flag: 'wx' })
  console.log(`Wrote ${CONFIG}. Next: npx fieldbook serve${mongoose ? ` --mongoose ${mongoose}` : ''}`)
  if (
    existsSync('tsconfig.build.json') &&
    !/"include"/.test(textOf('tsconfig.build.json') + textOf('tsconfig.json'))
  )
    console.log(
      `Add "${CONFIG}" to "exclude" in tsconfig.build.json, or your build's output moves into dist/src.`,
    )
}

async function chooseDatabase(candidates: Candidate[], ask: Ask): Promise<Candidate | undefined> {
  let [taken] = candidates
  if (candidates.length > 1) {
    const lines = candidates.map((candidate, place) => `${place + 1}. ${describeCandidate(candidate)}`)
    process.stdout.write(section('These could be the database', lines))
    do taken = candidates[Number((await ask(`Which one, from 1 to ${lines.length}? [1] `)) || 1) - 1]
    while (!taken)
  }
  process.stdout.write(section('Database', [taken ? describeCandidate(taken) : 'No URI was found.']))
  return taken
}

function offerBareDatabase(database: Candidate | undefined): void {
  const uri = database?.variable ? `<the value of ${database.variable}>` : '<uri>'
  console.log(`No model was found, so nothing was written. Fieldbook can work from the documents alone:
  npx fieldbook serve --database ${uri}
  npx fieldbook introspect --database ${uri} --out ${CONFIG}`)
}

function askAtTerminal(): Ask {
  const lines = createInterface({ input: process.stdin })[Symbol.asyncIterator]()
  return async (question) => {
    process.stderr.write(question)
    const { done, value } = await lines.next()
    if (done) throw new PlainError('Nothing was written.')
    return value.trim()
  }
}
