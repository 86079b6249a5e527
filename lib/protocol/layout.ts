import { z } from 'zod'
import { JsonObject } from './json.ts'

/** An icon with its SVG elements, on a grid of 24, so that the console needs no set of icons. */
export const CollectionIcon = z.object({
  name: z.string(),
  drawing: z.array(z.tuple([z.string(), z.record(z.string(), z.union([z.string(), z.number()]).optional())])),
})
export type CollectionIcon = z.infer<typeof CollectionIcon>

/** A part of a document's form. */
export const LayoutSection = z.object({
  title: z.string().optional(),
  /** Dotted paths. */
  fields: z.array(z.string()),
  tab: z.string().optional(),
  side: z.boolean().optional(),
  collapsed: z.boolean().optional(),
  /** It shows while the form's values meet this condition. */
  when: JsonObject.optional(),
})
export type LayoutSection = z.infer<typeof LayoutSection>
