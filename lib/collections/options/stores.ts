import { z } from 'zod'
import { functionSchema } from '../definitions.ts'

const text = z.string().min(1, 'must not be empty')
const webAddress = /^https?:\/\/[^\s/?#]+(\/[^\s?#]*)?$/

const publicUrl = z
  .string()
  .refine((url) => webAddress.test(url) || /^\/([^\s/?#][^\s?#]*)?$/.test(url), 'must be a URL, or a path')
  .optional()

const kinds = {
  gridfs: z.strictObject({ gridfs: text.regex(/^(?!fieldbook_)[^$]*$/, 'cannot name a bucket'), publicUrl }),
  folder: z.strictObject({ folder: text, publicUrl }),
  s3: z.strictObject({
    s3: z.strictObject({
      endpoint: z.string().regex(webAddress, 'must be a URL').optional(),
      bucket: text,
      region: text.optional(),
      accessKeyId: text,
      secretAccessKey: text,
    }),
    publicUrl,
  }),
  put: z.strictObject({
    put: functionSchema<(file: File & { path: string }) => string | Promise<string>>(),
    url: functionSchema<(value: string) => string | Promise<string>>(),
  }),
}

export type StoreDefinition = z.input<(typeof kinds)[keyof typeof kinds]>
/** The team's own functions keep its files. */
export type TeamStoreDefinition = z.input<typeof kinds.put>
export type OwnStoreDefinition = Exclude<StoreDefinition, TeamStoreDefinition>
export type S3Settings = z.input<typeof kinds.s3>['s3']

/** The schema of the kind of store that a definition means to be. */
export function storeSchemaFor(definition: unknown): z.ZodType<StoreDefinition> | undefined {
  const keys = Object.keys(definition ?? {}).map((key) => (key === 'url' ? 'put' : key))
  return Object.entries(kinds).find(([kind]) => keys.includes(kind))?.[1]
}
