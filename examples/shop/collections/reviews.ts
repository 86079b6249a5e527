export const reviews = {
  title: 'Review',
  pluralTitle: 'Reviews',
  description: 'What customers say about products. A review waits until someone publishes it.',
  labelField: 'headline',
  columns: ['headline', 'product', 'rating', 'status', 'customer', '_created'],
  indexes: [{ keys: { product: 1 } }],
  resourceMethods: ['GET', 'POST'],
  itemMethods: ['GET', 'PUT', 'PATCH', 'DELETE'],
  schema: {
    headline: { type: 'string', required: true, maxLength: 80 },
    product: { type: 'string', required: true, ref: 'product' },
    customer: { type: 'string', ref: 'customer' },
    rating: { type: 'number', required: true, min: 1, max: 5, description: 'From 1 to 5 stars.' },
    body: { type: 'string', maxLength: 2000 },
    status: { type: 'string', enum: ['pending', 'published', 'rejected'], default: 'pending' },
    helpfulVotes: { type: 'number', min: 0, default: 0 },
  },
}
