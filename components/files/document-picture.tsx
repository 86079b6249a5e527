import type { ReactNode } from 'react'
import { memberOf, type Value } from '@/components/fields/json'
import { leafPaths } from '@/components/fields/leaf-paths'
import type { FileRule } from '@/lib/protocol/files'
import type { JsonObject } from '@/lib/protocol/json'
import { takesOnlyPictures, singleShape, type Shape } from '@/lib/protocol/shape'
import { Thumbnail, useThumbnailSource } from './thumbnail'

/** The first field that takes only pictures. A manifest's shape has only those that its role may read. */
export function pictureRuleOf(shape: Shape): FileRule | undefined {
  return leafPaths(shape)
    .map((leaf) => singleShape(leaf.shape).file)
    .find(takesOnlyPictures)
}

const firstOf = (value: Value): Value => (Array.isArray(value) ? firstOf(value[0]) : value)

interface DocumentPictureProps {
  rule: FileRule
  item: JsonObject
  documentKey: string
}

export function DocumentPicture({ rule, item, documentKey }: DocumentPictureProps): ReactNode {
  const found = rule.path.split('.').reduce<Value>((outer, key) => firstOf(memberOf(outer, key)), item)
  const value = typeof found === 'string' ? found : ''
  const source = useThumbnailSource(rule, value, documentKey)
  return value ? <Thumbnail size="medium" source={source} /> : <span className="size-10 shrink-0" />
}
