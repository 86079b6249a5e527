import { z } from 'zod'
import { JsonObject } from './json.ts'

/** Which of a role's writes to a collection wait for another person. */
export const ApprovalRule = z
  .object({
    create: z.boolean(),
    /** Every edit, or those that change one of these paths. */
    patch: z.union([z.boolean(), z.array(z.string())]),
    replace: z.boolean(),
    delete: z.boolean(),
    /** All, or by name: always, or where the parameters meet a condition. */
    operations: z.union([z.boolean(), z.record(z.string(), z.union([z.boolean(), JsonObject]))]),
    /** A change of more documents than this. */
    batchesOver: z.int(),
  })
  .partial()
export type ApprovalRule = z.infer<typeof ApprovalRule>
