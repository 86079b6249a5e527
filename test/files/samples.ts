import sharp from 'sharp'
import { expect } from 'vitest'
import type { Client } from '../harness.ts'

export const picture = (width = 40, height = 20, background = 'teal') =>
  sharp({ create: { width, height, channels: 3, background } })
    .png()
    .toBuffer()

export const pdf = (text = 'An invoice') => Buffer.from(`%PDF-1.4\n${text}\n%%EOF`)

/** `field` is a collection's name and a path, as in `items/photo`. */
export const upload = (client: Client, field: string, bytes: Buffer | string, filename?: string) =>
  client.post(`_/files/${field}`, bytes, { query: { filename } })

export async function uploaded(client: Client, field: string, bytes: Buffer | string = pdf(), name?: string) {
  const { status, body } = await upload(client, field, bytes, name)
  expect([status, body._error]).toEqual([201, undefined])
  return body.value as string
}
