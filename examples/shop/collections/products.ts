interface Product {
  sku?: string
  price?: { amount: number }
  cost?: { amount: number }
  stock?: number
}

export function marginOf({ price, cost }: Product): number | null {
  return price?.amount && cost ? Math.round((100 * (price.amount - cost.amount)) / price.amount) : null
}

const pictures = { store: 'media', accept: 'image/*', maxBytes: 10_000_000 }

export const product = {
  name: 'product',
  pluralName: 'products',
  title: 'Product',
  pluralTitle: 'Products',
  description: 'What the shop sells, or once sold.',
  group: 'Catalogue',
  sort: 'name',
  layout: [
    { tab: 'Listing', fields: ['name', 'sku', 'description', 'gallery', 'tags'] },
    { tab: 'Listing', title: 'Pricing', fields: ['price', 'cost', 'margin'] },
    { tab: 'Shipping', fields: ['madeIn', 'parcel'] },
    { tab: 'Abroad', fields: ['translations'] },
    { fields: ['picture'], side: true },
    { title: 'In the shop', fields: ['availability', 'category', 'stock', 'releasedOn'], side: true },
  ],
  links: { 'Open in the shop': ({ sku }: Product) => `https://shop.example.com/products/${sku}` },
  labelField: 'name',
  formats: {
    margin: { percent: true, divideBy: 100 },
    'parcel.lengthCm': { unit: 'centimeter' },
    'parcel.widthCm': { unit: 'centimeter' },
    'parcel.heightCm': { unit: 'centimeter' },
    'parcel.grams': { unit: 'kilogram', divideBy: 1000 },
  },
  columns: ['picture', 'name', 'sku', 'category', 'price', 'stock', 'availability'],
  indexes: [{ keys: { sku: 1 }, unique: true }, { keys: { category: 1, name: 1 } }],
  richText: { description: 'html' } as const,
  files: { picture: pictures, gallery: pictures },
  policy: { canFetchWholeCollection: true, canDeleteDocuments: true },
  fields: {
    name: { type: 'mediumString', isRequired: true, canUpdate: true, description: 'As the shop lists it.' },
    sku: { type: 'shop.sku', isRequired: true, description: 'Printed on the box, so it never changes.' },
    category: { type: 'shop.category', isRequired: true, canUpdate: true, description: 'Its aisle.' },
    availability: { type: 'shop.availability', canUpdate: true, default: 'draft', description: 'On sale?' },
    price: { type: 'money', isRequired: true, canUpdate: true, description: 'With tax.' },
    cost: { type: 'money', canUpdate: true, description: 'What we pay for one. Only admins see it.' },
    stock: { type: 'positiveIntegerOrZero', canUpdate: true, default: 0, description: 'On the shelf now.' },
    description: { type: 'hugeString', canUpdate: true, description: 'The text of its page.' },
    picture: { type: 'longString', canUpdate: true, description: 'Shown wherever it is listed.' },
    gallery: {
      type: 'longString',
      isArray: true,
      canUpdate: true,
      description: 'More pictures for its page.',
    },
    tags: { type: 'shortString', isArray: true, canUpdate: true, description: 'Words that find it.' },
    translations: { type: 'shop.translations', canUpdate: true, description: 'Its name abroad.' },
    madeIn: { type: 'countryCode', canUpdate: true, description: 'For customs forms.' },
    parcel: { type: 'shop.parcel', canUpdate: true, description: 'Its size and weight when boxed.' },
    releasedOn: { type: 'date', canUpdate: true, description: 'Its first day on sale.' },
  },
  calculatedFields: {
    margin: {
      type: 'integer',
      description: 'The part of the price that is not cost.',
      inputFields: ['price', 'cost'],
      value: marginOf,
    },
  },
  validate({ price, cost }: Product): void {
    if (price && cost && price.amount < cost.amount) throw new Error('The price cannot be below the cost.')
  },
  filters: {
    runningLow: {
      description: 'Products on sale with few left.',
      parameters: { atMost: { type: 'positiveIntegerOrZero', isRequired: true, description: 'How few.' } },
      implementation: ({ atMost }: { atMost: number }) => ({
        availability: 'active',
        stock: { $lte: atMost },
      }),
    },
  },
  operations: {
    restock: {
      title: 'Restock',
      description: 'Adds a delivery to the stock.',
      preview: true,
      parameters: { quantity: { type: 'positiveInteger', isRequired: true, description: 'How many came.' } },
      implementation: (doc: Product, { quantity }: { quantity: number }) => ({
        stock: (doc.stock ?? 0) + quantity,
      }),
    },
  },
}
