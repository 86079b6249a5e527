import { finished } from 'node:stream/promises'
import { GridFSBucket, type Db } from 'mongodb'
import { Dice } from './dice.ts'
import { drawProduct, type Scene } from './pictures.ts'
import type { Shop } from './shop.ts'

/** The text of each file, by its name. That of a picture is SVG. */
type Sources = Map<string, string>

/** Gives products their pictures and some tickets attachments, by the files' names. */
export function attachFiles({ products, tickets }: Shop, now: Date): Sources {
  const dice = new Dice(now)
  const sources: Sources = new Map()
  function add(name: string, source: string): string {
    const fileName = name.toLowerCase().replaceAll(' ', '-')
    sources.set(fileName, source)
    return fileName
  }
  const picture = (product: string, scene: Scene, name = product): string =>
    add(`${name}.webp`, drawProduct(dice, product, scene))

  products.forEach((product, index) => {
    const { name } = product
    product.picture = picture(name, 'studio')
    if (index % 11 === 0)
      product.gallery = [picture(name, 'day', `${name} by day`), picture(name, 'dusk', `${name} at dusk`)]
  })
  for (const ticket of tickets.filter(({ subject }) => subject.endsWith('came damaged')).slice(-5)) {
    const goods = ticket.subject.replace(' came damaged', '')
    ticket.attachments = [
      picture(goods, 'day', `${goods} as it came`),
      add(`${goods} delivery note.txt`, `1 x ${goods}\nThe courier noted a dent in the box.\n`),
    ]
  }
  return sources
}

/** Puts those that are not there yet in GridFS, as the shop's own application would. */
export async function storeFiles(db: Db, sources: Sources): Promise<void> {
  const { default: sharp } = await import('sharp')
  const bucket = new GridFSBucket(db, { bucketName: 'media' })
  const stored = new Set(await db.collection('media.files').distinct('filename'))
  async function store([name, source]: [string, string]): Promise<void> {
    const text = Buffer.from(source)
    const bytes = name.endsWith('.webp')
      ? await sharp(text).webp({ quality: 88, effort: 0 }).toBuffer()
      : text
    await finished(bucket.openUploadStream(name).end(bytes))
  }
  const [first, ...others] = [...sources].filter(([name]) => !stored.has(name))
  // The first builds the bucket's indexes.
  if (first) await store(first)
  await Promise.all(others.map(store))
}
