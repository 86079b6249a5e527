/** A JSON Schema, draft 7. */
export type JsonSchema = Record<string, unknown>

export interface EnumTypeItem {
  value: string | boolean
  text: string
  symbol?: string
  /** Still valid, but no longer offered. */
  isDeprecated?: boolean
  paragraphs?: string[]
}

export interface EnumType {
  name: string
  title?: string
  /** CommonMark. */
  paragraphs?: string[]
  items: EnumTypeItem[]
}

export interface SchemaTypeExample {
  value: unknown
  paragraphs?: string[]
}

export interface SchemaType {
  name: string
  title?: string
  /** CommonMark. */
  paragraphs?: string[]
  examples?: SchemaTypeExample[]
  validTestCases?: unknown[]
  invalidTestCases?: unknown[]
  /** Refers to another type with `{ $ref: '#/definitions/<name>' }`. */
  jsonSchema: JsonSchema
  /** Tests of text, each usable as the format `<type name>.<key>`. */
  parsers?: Record<string, (value: string) => boolean>
}

export interface FormatValidator {
  name: string
  validate: (value: string) => boolean
}

export interface FieldDefinition {
  type: string
  isRequired?: boolean
  /** Another spelling of `isRequired`. */
  isGuaranteed?: boolean
  isNullable?: boolean
  isArray?: boolean
  /** The field can hold only this text, whatever its type. */
  const?: string
  /** Kept for whoever reads the definition. Validation neither checks nor applies it. */
  default?: unknown
}

export interface FieldBlockDefinition {
  name: string
  fields: Record<string, FieldDefinition>
}

export interface PatchedEnumType extends Required<EnumType> {
  items: Required<EnumTypeItem>[]
}

export interface PatchedSchemaType
  extends Required<Omit<SchemaType, 'parsers'>>, Pick<SchemaType, 'parsers'> {
  examples: Required<SchemaTypeExample>[]
}

export interface PatchedFieldDefinition extends FieldDefinition {
  isRequired: boolean
  isNullable: boolean
  isArray: boolean
}

export interface PatchedFieldBlockDefinition extends FieldBlockDefinition {
  fields: Record<string, PatchedFieldDefinition>
}

export interface TypeSystemOptions {
  enumTypes?: EnumType[]
  schemaTypes?: SchemaType[]
  formatValidators?: FormatValidator[]
  fieldBlockDefinitions?: FieldBlockDefinition[]
  /** Refuse a type that lacks a title, paragraphs or, for a schema type, a documented example. */
  validateDocs?: boolean
}

export interface ValidationError {
  /** The JSON Schema keyword that the value fails. */
  keyword: string
  /** Such as `.lines[1].price`. For a missing or unknown member, the object that holds it. */
  dataPath: string
  schemaPath: string
  params: Record<string, unknown>
  /** A sentence that names the field. */
  message: string
}

export interface ValidationResult {
  /** There is a type or block of that name. */
  recognised: boolean
  validated: boolean
  errors: ValidationError[] | null
}
