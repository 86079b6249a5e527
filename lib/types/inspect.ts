import { IS_REQUIRED, type Path } from './faults.ts'
import { type FoundType, registries, type TypeRegistry } from './registry.ts'
import type { TypeSystem } from './type-system.ts'

export { referencedTypeName } from './references.ts'

export interface ValueIssue {
  path: Path
  /** A predicate, such as `must be at most 20 characters long`. */
  message: string
}

export function registryOf(types: TypeSystem): TypeRegistry {
  const registry = registries.get(types)
  if (!registry) throw new TypeError('This TypeSystem was made by another copy of the library.')
  return registry
}

/** The patched definition itself, not a copy. An alias gives the type that it stands for. */
export function findType(types: TypeSystem, name: string): FoundType | undefined {
  return registryOf(types).find(name)
}

/** Every fault of a value, each once. Throws when there is no such type. */
export function valueIssues(types: TypeSystem, typeName: string, value: unknown): ValueIssue[] {
  return registryOf(types)
    .faults(typeName, value)
    .map(({ path, predicate }) => ({
      path,
      message: predicate === IS_REQUIRED ? 'required field' : predicate,
    }))
}
