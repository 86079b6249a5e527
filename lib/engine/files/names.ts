import { randomBytes } from 'node:crypto'
import { parse, posix } from 'node:path'
import { ObjectId } from 'mongodb'
import type { FileAddress } from './stores/file-store.ts'

const MOST_NAME_CHARACTERS = 200
const MOST_SLUG_CHARACTERS = 40

export function newAddress(name: string, ext: string): FileAddress {
  // An ordinary id can be guessed from its neighbour, and a store may be public.
  const _id = new ObjectId(Buffer.concat([new ObjectId().id.subarray(0, 4), randomBytes(8)]))
  return { _id, key: `${[_id.toHexString(), ...slugOf(name)].join('-')}.${ext}` }
}

/** That of the upload which a path may end in. */
export function addressIn(path: string): FileAddress | undefined {
  const key = posix.basename(path)
  return /^[\da-f]{24}/.test(key) ? { _id: new ObjectId(key.slice(0, 24)), key } : undefined
}

/** Without folders, and without the characters that break a line or turn text around. */
export function cleanName(sent: string): string {
  const last = sent.split(/[/\\]/).at(-1) ?? ''
  const characters = [...last.replace(/[\p{Cc}\p{Cs}\p{Bidi_Control}]/gu, '').trim()]
  return characters.slice(-MOST_NAME_CHARACTERS).join('').replace(/^\.*$/, 'file')
}

function slugOf(name: string): string[] {
  const plain = parse(name).name.normalize('NFKD').replace(/\p{M}/gu, '').toLowerCase()
  return plain.slice(0, MOST_SLUG_CHARACTERS).match(/[a-z\d]+/g) ?? []
}
