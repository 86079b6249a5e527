import type { OnDelete } from './deletion.ts'
import type { FileRule } from './files.ts'
import type { Json, JsonObject } from './json.ts'

/** How a number is shown. What is stored and sent stays as it is. */
export interface NumberFormat {
  /** An ISO 4217 code. */
  currency?: string
  /** One that `Intl` knows, such as `kilogram`, or any text. */
  unit?: string
  /** 0.15 is 15%. */
  percent?: boolean
  /** A power of ten, such as 100 for cents. */
  divideBy?: number
}

interface ShapeBase {
  /** The documented type that this shape came from, such as `money`. It selects a purpose-built input. */
  typeName?: string
  nullable?: boolean
  /** On a number of any kind, or a free-form value that may be one. */
  numberFormat?: NumberFormat
  /** What the console uses in place of these keys, to give the inputs of `typeName`. It binds no other client. */
  inConsole?: Partial<Shape>
  /** JSON Schema keywords that only the server can judge, since a setter runs first or a pattern has flags. */
  serverRules?: Record<string, string | number>
  /** Names this shape for a `recursive` shape further down. */
  anchor?: string
  /** The value, a text or an id, names a file. */
  file?: FileRule
}

export type Markup = 'html' | 'markdown'

export interface TextShape extends ShapeBase {
  kind: 'text'
  minLength?: number
  maxLength?: number
  pattern?: string
  /** A JSON Schema format, such as `date` or `email`. */
  format?: string
  /** The text is markup, which the console shows and edits formatted. */
  richText?: Markup
}

export interface NumberShape extends ShapeBase {
  kind: 'number'
  integer?: boolean
  min?: number
  max?: number
  exclusiveMin?: number
  exclusiveMax?: number
  /** The BSON type of a new value. An edited value keeps the type it had. */
  storedAs?: 'int32' | 'double'
  /** The `money` field whose amount this is. The console adds it. */
  amountOf?: { collection: string; path: string }
}

/** Kinds that travel as text: `long` and `decimal` as digits, `date` as ISO 8601, `binary` as base64. */
export interface EncodedShape extends ShapeBase {
  kind: 'long' | 'decimal' | 'date' | 'objectId' | 'uuid' | 'binary'
}

export interface BooleanShape extends ShapeBase {
  kind: 'boolean'
}

export interface EnumItem {
  value: string | number | boolean
  text: string
  symbol?: string
  isDeprecated?: boolean
}

export interface EnumShape extends ShapeBase {
  kind: 'enum'
  items: EnumItem[]
  /** The items are suggestions, and other values are accepted. */
  open?: boolean
}

export interface ReferenceShape extends ShapeBase {
  kind: 'reference'
  /** The shape of the stored value. */
  id: Shape
  /** Collections that it may point into. Empty when the target is unknown or hidden. */
  to: string[]
  /** The field of the target that the value matches; `_id` when absent. */
  foreignField?: string
  /** A dotted path from the document's root whose value is the `key` of the target collection. */
  chosenBy?: string
  /** What a delete of the target does to the document that holds this. */
  onDelete?: OnDelete
  /** A `where` on the target, which says what may be pointed at. */
  where?: JsonObject
}

export interface ObjectShape extends ShapeBase {
  kind: 'object'
  fields: Field[]
  /** Keys besides `fields` are part of the type, and hold any value. */
  open?: boolean
}

export interface ArrayShape extends ShapeBase {
  kind: 'array'
  items: Shape
  minItems?: number
  maxItems?: number
  /** A lone value is taken as a list of one. */
  wrapsScalar?: boolean
}

export interface MapShape extends ShapeBase {
  kind: 'map'
  values: Shape
}

export interface Branch {
  /** The discriminator's value. Absent on the branch for values that have none. */
  tag?: string | number | boolean
  label: string
  /** With a discriminator, an object shape that lists every field, the discriminator included. */
  shape: Shape
}

export interface UnionShape extends ShapeBase {
  kind: 'union'
  /** The key whose value picks the branch. Without one, the first branch that fits is used. */
  discriminator?: string
  branches: Branch[]
}

/** Free-form. What JSON cannot hold travels as relaxed Extended JSON. */
export interface AnyShape extends ShapeBase {
  kind: 'any'
}

/** Stands for the enclosing shape whose `anchor` is `repeats`. */
export interface RecursiveShape extends ShapeBase {
  kind: 'recursive'
  repeats: string
  /** Not enumerable, so that shapes serialize. `resolveRecursion` sets it after parsing. */
  readonly target: Shape
}

export type Shape =
  | TextShape
  | NumberShape
  | EncodedShape
  | BooleanShape
  | EnumShape
  | ReferenceShape
  | ObjectShape
  | ArrayShape
  | MapShape
  | UnionShape
  | AnyShape
  | RecursiveShape

export type Kind = Shape['kind']
export type ShapeOf<K extends Kind> = K extends EncodedShape['kind']
  ? EncodedShape
  : Extract<Shape, { kind: K }>

/** A whole document: an object, or a discriminated union of objects. */
export type DocumentShape = ObjectShape | UnionShape

export interface Field {
  name: string
  label: string
  shape: Shape
  /** CommonMark. */
  description?: string
  example?: Json
  required?: boolean
  unique?: boolean
  /** Present when the default is a plain value. */
  default?: Json
  /** A value is filled in when none is given, so a required field may be left out. */
  hasDefault?: boolean
  /** `default` is not stored, but shown where the value is missing. */
  defaultOnRead?: boolean
  /**
   * `system`: never set by a caller. `calculated`: not stored. `fixed`: set at creation, never patched.
   * `managed`: set only by the team's operations and hooks.
   */
  readOnly?: 'system' | 'calculated' | 'fixed' | 'managed'
  /** A calculated field that takes a value too, and changes stored fields by it. */
  isInput?: boolean
  /** Can be set, and is never read. */
  secret?: boolean
  /** Present when `secret` is a guess: its reason, which follows the word "because". */
  secretBecause?: string
  deprecation?: string
  /** How long a client may keep the value. Fieldbook only passes this on. */
  cacheDurationInSeconds?: number
  /** What the console says instead. Programs and files go on knowing the field by `label`. */
  inConsole?: { label?: string; description?: string }
  /** Another name for the field in writes and queries. */
  alias?: string
}

export function isSetByServer({ readOnly, isInput }: Field): boolean {
  return readOnly === 'system' || readOnly === 'managed' || (readOnly === 'calculated' && !isInput)
}

const limitKeywords = {
  minLength: 'minLength',
  maxLength: 'maxLength',
  min: 'minimum',
  max: 'maximum',
  exclusiveMin: 'exclusiveMinimum',
  exclusiveMax: 'exclusiveMaximum',
  minItems: 'minItems',
  maxItems: 'maxItems',
}

/** The bounds on a shape's value, length or count of items, under the names that JSON Schema gives them. */
export function limitsOf(shape: Shape): Record<string, number> {
  const limits = Object.entries(limitKeywords).map(([key, keyword]) => [keyword, shape[key as keyof Shape]])
  return Object.fromEntries(limits.filter(([, limit]) => limit !== undefined))
}

/** The shape of the single values of a field, which may be a list of them. */
export function singleShape(shape: Shape): Shape {
  return shape.kind === 'array' ? singleShape(shape.items) : shape
}

/** A field of pictures is shown by its thumbnails. */
export function takesOnlyPictures(rule: FileRule | undefined): boolean {
  return rule?.accept?.every((type) => type.startsWith('image/')) ?? false
}
