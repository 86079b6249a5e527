import traverse from 'json-schema-traverse'
import type { JsonSchema } from './definitions.ts'
import { isRecord, JSON_SCHEMA_DEFINITIONS_PATH } from './helpers.ts'

/** The type that a `$ref` names, if it has the form `#/definitions/<name>`. */
export function referencedTypeName(ref: string): string | undefined {
  if (!ref.startsWith(JSON_SCHEMA_DEFINITIONS_PATH)) return undefined
  const name = ref.slice(JSON_SCHEMA_DEFINITIONS_PATH.length)
  return name === '' || name.includes('/') ? undefined : name
}

/** As `referencedTypeName`, but a schema's own `definitions` come before the types. */
export function outsideTypeName(ref: string, root: JsonSchema): string | undefined {
  const name = referencedTypeName(ref)
  const isLocal = name !== undefined && isRecord(root.definitions) && Object.hasOwn(root.definitions, name)
  return isLocal ? undefined : name
}

/** Visits each subschema that has a `$ref`. */
export function forEachReference(schema: JsonSchema, visit: (ref: string, holder: JsonSchema) => void): void {
  traverse(schema, (inner: JsonSchema) => {
    if (typeof inner.$ref === 'string') visit(inner.$ref, inner)
  })
}

/** The types that a schema refers to directly. */
export function referencedTypeNames(schema: JsonSchema): string[] {
  const names = new Set<string>()
  forEachReference(schema, (ref) => {
    const name = outsideTypeName(ref, schema)
    if (name !== undefined) names.add(name)
  })
  return [...names]
}
