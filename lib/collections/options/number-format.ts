import { z } from 'zod'

export const numberFormat = z
  .strictObject({
    currency: z
      .string()
      .regex(/^[a-z]{3}$/i, 'must be a code of three letters, such as "EUR"')
      .optional(),
    unit: z.string().min(1).optional(),
    percent: z.boolean().optional(),
    divideBy: z
      .number()
      .refine((divisor) => /^10*$/.test(String(divisor)), 'must be a power of ten, such as 100')
      .optional(),
  })
  .refine(
    ({ currency, unit, percent }) => [currency, unit, percent].filter(Boolean).length === 1,
    'must have one of currency, unit and percent',
  )
