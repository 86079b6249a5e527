// `@Prop() name: string` takes its type from metadata that only a type checker can write:
// whether an imported name is an enum of strings, an interface or a class is not in the file.
import { spawnSync } from 'node:child_process'
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
// Webpack, which bundles this file for plain Next.js, would rewrite an imported `createRequire`.
import Module from 'node:module'
import { tmpdir } from 'node:os'
import { dirname, join, parse, relative, resolve } from 'node:path'
import { findUp } from './find-up.ts'

const TYPESCRIPT_FILE = /(?<!\.d)\.[cm]?ts$/
/** Also a team's wrapper, such as `@DatabaseProp`, and Typegoose's decorator under another name. */
const PROP_DECORATOR = /(?:^|[{;)])\s*@[\w.]*[pP]rop\(|\bprop as \w+/m

const OVERRIDES = {
  experimentalDecorators: true,
  emitDecoratorMetadata: true,
  // Files without decorators are compiled one by one, and look an enum's members up as they run.
  preserveConstEnums: true,
  noCheck: true,
  skipLibCheck: true,
  types: [],
  noEmit: false,
  noEmitOnError: false,
  emitDeclarationOnly: false,
  importHelpers: false,
  composite: false,
  incremental: false,
  tsBuildInfoFile: null,
  declaration: false,
  declarationDir: null,
  declarationMap: false,
  outFile: null,
  sourceMap: true,
  inlineSourceMap: false,
}
const WITHOUT_TSCONFIG = { target: 'es2021', module: 'commonjs', esModuleInterop: true }

/**
 * In a circle of imports, the metadata reads a class before it exists, and jiti's wrapper would
 * answer `undefined` ever after. So a file that is still loading is given without that wrapper.
 */
const LIVE_CIRCLES = `require = ((load) => Object.assign((id) => {
  const known = load.cache[load.resolve(id, { try: true })]
  return known?.loaded === false ? known.exports : load(id)
}, load))(require);
`

export interface Compiled {
  code: string
  /** The line of the team's file that a line of the code came from. Both count from 1. */
  sourceLineOf(line: number): number | undefined
}

/** Gives a file's JavaScript if it has a schema's decorators and its project has TypeScript. */
export function decoratorCompiler(): (file: string, source: string) => Compiled | undefined {
  const compiled = new Map<string, Compiled | Error>()
  return (path, source) => {
    const file = resolve(path)
    const tsc = TYPESCRIPT_FILE.test(file) && PROP_DECORATOR.test(source) && findCompiler(file)
    if (!tsc) return undefined
    if (!compiled.has(file)) for (const entry of compileProject(tsc, file)) compiled.set(...entry)
    const result = compiled.get(file)
    if (result instanceof Error) throw result
    return result
  }
}

/** The command, since TypeScript 7 has no `createProgram`. */
function findCompiler(file: string): string | undefined {
  const folders = Module.createRequire(file).resolve.paths('typescript') ?? []
  return folders.map((folder) => join(folder, 'typescript/bin/tsc')).find(existsSync)
}

/** All of the project's schemas at once, since the compiler takes seconds to start. */
function compileProject(tsc: string, file: string): [string, Compiled | Error][] {
  const tsconfig = findUp(file, 'tsconfig.json')
  const files = [...new Set([file, ...decoratedFilesIn(dirname(tsconfig ?? file))])]
  const outDir = mkdtempSync(join(tmpdir(), 'fieldbook-tsc-'))
  const rootDir = parse(file).root
  try {
    const compilerOptions = { ...(tsconfig ? {} : WITHOUT_TSCONFIG), ...OVERRIDES, rootDir, outDir }
    const project = join(outDir, 'tsconfig.json')
    writeFileSync(project, JSON.stringify({ extends: tsconfig, compilerOptions, files, include: [] }))
    const { stdout, stderr } = spawnSync(process.execPath, [tsc, '--project', project, '--pretty', 'false'], {
      cwd: rootDir,
      encoding: 'utf8',
    })
    // It writes what it can make of a file whose syntax is wrong. Such faults have the codes 1000 to 1999.
    const syntaxFaults = stdout.split('\n').filter((line) => /: error TS1\d{3}:/.test(line))
    return files.map((one) => {
      const name = relative(rootDir, one)
      const fault = syntaxFaults.find((line) => line.startsWith(`${name.replaceAll('\\', '/')}(`))
      if (fault) return [one, new Error(rootDir + fault)]
      const output = join(outDir, name.replace(/ts$/, 'js'))
      if (existsSync(output)) return [one, readCompiled(output)]
      return [one, new Error(`TypeScript did not compile ${one}:\n${stdout}${stderr}`.trim())]
    })
  } finally {
    rmSync(outDir, { recursive: true, force: true })
  }
}

function readCompiled(output: string): Compiled {
  const map = readFileSync(`${output}.map`, 'utf8')
  return {
    code: LIVE_CIRCLES + readFileSync(output, 'utf8'),
    sourceLineOf(line) {
      // jiti keeps the lines and moves the columns, so the end of the line stands for it.
      const entry = new Module.SourceMap(JSON.parse(map)).findEntry(
        line - LIVE_CIRCLES.split('\n').length,
        Infinity,
      )
      return 'originalLine' in entry ? entry.originalLine + 1 : undefined
    },
  }
}

function decoratedFilesIn(folder: string): string[] {
  return readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    const path = join(folder, entry.name)
    if (entry.isDirectory()) {
      const isForeign = /^(\.|node_modules$)/.test(entry.name) || existsSync(join(path, 'tsconfig.json'))
      return isForeign ? [] : decoratedFilesIn(path)
    }
    const isSource = entry.isFile() && TYPESCRIPT_FILE.test(path)
    return isSource && PROP_DECORATOR.test(readFileSync(path, 'utf8')) ? [path] : []
  })
}
