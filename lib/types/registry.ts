import type { Ajv, ValidateFunction } from 'ajv'
import { createAjv } from './ajv.ts'
import { coreFormatValidators } from './core/formats.ts'
import type { FormatValidator, JsonSchema, PatchedEnumType, PatchedSchemaType } from './definitions.ts'
import { type Fault, faultsOf, type Path } from './faults.ts'
import { deepClone } from './helpers.ts'
import { forEachReference, outsideTypeName } from './references.ts'

export type FoundType = { enumType: PatchedEnumType } | { schemaType: PatchedSchemaType }

const aliases = new Map([['utcDateTime', 'dateTimeUtc']])

export function definitionOf(found: FoundType): PatchedEnumType | PatchedSchemaType {
  return 'enumType' in found ? found.enumType : found.schemaType
}

function schemaIdOf(typeName: string): string {
  return `/types/${typeName}`
}

function formatsOf({ name, parsers = {} }: PatchedSchemaType): FormatValidator[] {
  return Object.entries(parsers).map(([key, validate]) => ({ name: `${name}.${key}`, validate }))
}

/** Well-formed types by name. Each is compiled when it is first used. */
export class TypeRegistry {
  readonly enumTypes: PatchedEnumType[]
  readonly schemaTypes: PatchedSchemaType[]
  readonly ajv: Ajv
  readonly #types = new Map<string, FoundType>()
  readonly #validators = new Map<string, ValidateFunction>()

  constructor(enumTypes: PatchedEnumType[], schemaTypes: PatchedSchemaType[], formats: FormatValidator[]) {
    this.enumTypes = enumTypes
    this.schemaTypes = schemaTypes
    for (const enumType of enumTypes) this.#types.set(enumType.name, { enumType })
    for (const schemaType of schemaTypes) this.#types.set(schemaType.name, { schemaType })
    this.ajv = createAjv([...coreFormatValidators, ...formats, ...schemaTypes.flatMap(formatsOf)], {
      allErrors: true,
      verbose: true,
      validateSchema: false,
    })
    for (const [name, found] of this.#types) this.ajv.addSchema(this.#schemaOf(found), schemaIdOf(name))
  }

  get all(): FoundType[] {
    return [...this.#types.values()]
  }

  find(name: string): FoundType | undefined {
    return this.#types.get(name) ?? this.#types.get(aliases.get(name) ?? name)
  }

  /** Throws when there is no such type, or its schema does not compile. */
  validatorOf(name: string): ValidateFunction {
    const validate = this.#validators.get(name) ?? this.ajv.getSchema(this.#idOf(name))
    if (!validate) throw new Error(`There is no type named ${name}.`)
    this.#validators.set(name, validate)
    return validate
  }

  faults(name: string, value: unknown, base?: Path): Fault[] {
    return faultsOf(this.ajv, this.validatorOf(name), value, base)
  }

  #idOf(name: string): string {
    const found = this.find(name)
    return schemaIdOf(found ? definitionOf(found).name : name)
  }

  /** Every reference is made absolute, so that a part of the schema can be compiled alone to explain a fault. */
  #schemaOf(found: FoundType): JsonSchema {
    if ('enumType' in found) return { enum: found.enumType.items.map(({ value }) => value) }
    const { name, jsonSchema, examples } = found.schemaType
    const { $id: _id, $schema: _draft, $async: _async, ...schema } = deepClone(jsonSchema)
    forEachReference(schema, (ref, holder) => {
      const target = outsideTypeName(ref, schema)
      if (target !== undefined) holder.$ref = this.#idOf(target)
      else if (ref.startsWith('#')) holder.$ref = schemaIdOf(name) + ref
    })
    return { examples: examples.map(({ value }) => value), ...schema }
  }
}

/** The registry behind each `TypeSystem`, kept here so that it is no part of the public class. */
export const registries = new WeakMap<object, TypeRegistry>()
