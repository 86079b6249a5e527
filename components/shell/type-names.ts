import type { CollectionManifest } from '@/lib/protocol/manifest'
import { innerShapes } from '@/lib/protocol/recursion'
import type { Shape } from '@/lib/protocol/shape'

function namesIn(shape: Shape): string[] {
  return [shape.typeName ?? [], ...innerShapes(shape).map(namesIn)].flat()
}

/** The documented types that these collections use. */
export function typeNamesOf(collections: CollectionManifest[]): string[] {
  return [...new Set(collections.flatMap(({ shape }) => namesIn(shape)))].toSorted()
}
