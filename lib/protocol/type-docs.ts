import type { Json, JsonObject } from './json.ts'
import type { WireIssue } from './replies.ts'

/** What a value must be, in words. */
export interface Outline {
  /** Such as `text`. Before a `typeName` it is empty, or such as `list of`. */
  noun: string
  typeName?: string
  /** The collections that it points into. */
  targets?: string[]
  /** Predicates, such as `must be 1 or more`. */
  rules: string[]
  parts: OutlinePart[]
}

/** A member of an object, a place in a list, or one of several forms. */
export interface OutlinePart extends Outline {
  name: string
  /** `name` is a key in the data, rather than a heading. */
  isKey: boolean
  label?: string
  /** CommonMark. */
  description?: string
  /** Such as `required`. */
  marks: string[]
}

export interface TypeSummary {
  name: string
  title: string
  /** CommonMark. */
  paragraphs: string[]
  isCore: boolean
  /** The types that its schema refers to. */
  uses: string[]
  /** An enum's values and texts, for search. */
  terms: string[]
  /** A valid value. */
  example?: Json
}

export interface TypeValue {
  value: string | boolean
  text: string
  symbol: string
  isDeprecated: boolean
  paragraphs: string[]
}

export type TypeDoc = TypeSummary &
  (
    | { values: TypeValue[] }
    | {
        outline: Outline
        examples: { value: Json; paragraphs: string[] }[]
        refused: Json[]
        jsonSchema: JsonObject
      }
  )

export interface TypeCheckReply {
  _success: true
  /** Empty when the value is valid. */
  _issues: WireIssue[]
}
