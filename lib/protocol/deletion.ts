import { z } from 'zod'

/** What a reference declares for when its target is deleted. */
export const OnDelete = z.enum(['restrict', 'unset', 'cascade'])
export type OnDelete = z.infer<typeof OnDelete>

/** What the caller of a delete asks for, as query parameters or as keys of a bulk change. */
export const ReferrerChoice = z
  .object({
    referrers: z
      .enum(['keep', 'unset', 'cascade'], 'must be keep, unset or cascade')
      .describe(
        'What becomes of documents that refer to it by a reference with no rule. The default is `keep`.',
      ),
    moveTo: z
      .string('must be the id of a document, as text')
      .describe('The id of another document, at which every reference to it is pointed, whatever its rule.'),
  })
  .partial()
export type ReferrerChoice = z.infer<typeof ReferrerChoice>

/** What a delete does to the documents of one collection that refer by one path. */
export const DeleteEffect = z.object({
  collection: z.string(),
  path: z.string(),
  action: z.enum(['keep', 'move', ...OnDelete.options]),
  count: z.int(),
})
export type DeleteEffect = z.infer<typeof DeleteEffect>
