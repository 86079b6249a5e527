export const coupons = {
  title: 'Coupon',
  pluralTitle: 'Coupons',
  description: 'Codes that take a share off an order.',
  group: 'Catalogue',
  labelField: 'code',
  richText: { terms: 'markdown' } as const,
  formats: { percentOff: { percent: true, divideBy: 100 } },
  resourceMethods: ['GET', 'POST'],
  itemMethods: ['GET', 'PUT', 'PATCH', 'DELETE'],
  schema: {
    code: { type: 'string', required: true, unique: true, minLength: 4, maxLength: 20 },
    percentOff: { type: 'number', required: true, min: 1, max: 50 },
    active: { type: 'boolean', default: true },
    expiresAt: 'date',
    note: 'string',
    terms: { type: 'string', maxLength: 1000, description: 'The small print, shown at the checkout.' },
  },
}
