import { unescape } from 'node:querystring'
import type { OwnStoreDefinition, StoreDefinition } from '../../../collections/options/stores.ts'
import type { Runtime } from '../../call.ts'
import type { FileStore } from './file-store.ts'
import { folderStore } from './folder.ts'
import { gridFsStore } from './gridfs.ts'
import { bucketUrls, s3Store } from './s3.ts'

export function definitionOf({ stores }: Runtime, name: string): StoreDefinition {
  return stores.get(name) as StoreDefinition
}

export function openFileStore({ store }: Runtime, definition: OwnStoreDefinition): FileStore {
  if ('gridfs' in definition) return gridFsStore(store.teamDb, definition.gridfs)
  return 'folder' in definition ? folderStore(definition.folder) : s3Store(definition.s3)
}

const withSlash = (url: string): string => url.replace(/\/?$/, '/')
const withoutScheme = (url: string): string => url.replace(/^https?:/i, '')

export function valueFor({ publicUrl }: OwnStoreDefinition, key: string): string {
  return publicUrl ? withSlash(publicUrl) + key : key
}

/** The key that a stored value means, or its URL if it lies elsewhere. Neither, if it would leave the store. */
export function locate(definition: OwnStoreDefinition, value: string): { key?: string; url?: string } {
  const { publicUrl } = definition
  const bases = [
    ...(publicUrl ? [publicUrl, new URL(publicUrl, 'http://host').pathname] : []),
    ...('s3' in definition ? bucketUrls(definition.s3) : []),
  ].map((base) => withSlash(withoutScheme(base)))
  const bare = withoutScheme(value)
  const isUrl = bare.startsWith('//')
  const base = bases.find((one) => one.startsWith('//') === isUrl && bare.startsWith(one))
  if (isUrl && !base) return { url: webUrl(bare === value ? `https:${value}` : value) }
  const path = base ? unescape(bare.slice(base.length).replace(/[?#].*/s, '')) : value
  const key = path.replace(/^(\.?\/)+/, '')
  const staysInside = key !== '' && !key.includes('\0') && !/(^|[/\\])\.\.?([/\\]|$)/.test(key)
  return staysInside ? { key } : {}
}

export function webUrl(text: string): string | undefined {
  return /^https?:\/\//i.test(text) && URL.canParse(text) ? new URL(text).href : undefined
}
