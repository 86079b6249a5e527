import type { Failure } from './model-files.ts'

/** An export of a file, by its absolute path, or of a package. */
export interface Binding {
  from: string
  name: string
  /** Goes before the name that a default export is given. */
  prefix?: string
}

/** An expression for the config, whose imports are yet to be named. */
export type Code = (string | Binding)[]

export const MONGOOSE: Binding = { from: 'mongoose', name: 'default' }

export interface FoundModel {
  name: string
  code: Code
  /** The file that gives it hooks which the config cannot have. */
  amendedIn?: string
  /** The path that seems to mark its deleted documents. */
  softDelete?: string
  /** Those that change their document. */
  methods: string[]
}

/** What loading a project's files showed. */
export interface Findings {
  /** The files that register models as they load, in an order that works. */
  imports: string[]
  /** The calls that make the other models. */
  steps: Code[]
  models: FoundModel[]
  /** They are all the models of Mongoose's default connection. */
  isAll: boolean
  leftOut: { name: string; cause: string }[]
  /** As `check` prints them. */
  notices: string
  failures: Failure[]
  /** Those that add a global plugin, and that the config will not load. */
  pluginFiles: string[]
  /** Where the models connect by themselves. */
  opened?: Opened
}

export interface Opened {
  uri: string
  dbName?: string
}
