export const enumTypes = [
  {
    name: 'shop.tier',
    title: 'Loyalty tier',
    paragraphs: ['What a customer has earned by ordering. A tier never changes the price of a past order.'],
    items: [
      { value: 'standard', text: 'Standard', paragraphs: ['Where every customer starts.'] },
      { value: 'silver', text: 'Silver', paragraphs: ['Free returns.'] },
      { value: 'gold', text: 'Gold', symbol: '★', paragraphs: ['Free returns and **free delivery**.'] },
      {
        value: 'founder',
        text: 'Founder',
        isDeprecated: true,
        paragraphs: ['Given in the first year only. Move these customers to `gold`.'],
      },
    ],
  },
  {
    name: 'shop.category',
    title: 'Category',
    paragraphs: ['The aisle of the web shop that lists a product.'],
    items: [
      { value: 'shelter', text: 'Tents and shelter' },
      { value: 'sleep', text: 'Sleeping' },
      { value: 'packs', text: 'Packs and bags' },
      { value: 'clothing', text: 'Clothing' },
      { value: 'kitchen', text: 'Camp kitchen' },
      { value: 'tools', text: 'Light and tools' },
    ],
  },
  {
    name: 'shop.availability',
    title: 'Availability',
    paragraphs: ['Whether the web shop offers a product.'],
    items: [
      { value: 'draft', text: 'Draft', paragraphs: ['Only staff can see it.'] },
      { value: 'active', text: 'Active' },
      { value: 'discontinued', text: 'Discontinued', paragraphs: ['Kept so that old orders make sense.'] },
    ],
  },
  {
    name: 'shop.carrier',
    title: 'Carrier',
    paragraphs: ['Who takes a parcel from the warehouse to the customer.'],
    items: [
      { value: 'post', text: 'Post', paragraphs: ['Three to five working days.'] },
      { value: 'courier', text: 'Courier', paragraphs: ['The next working day, against a signature.'] },
      { value: 'freight', text: 'Freight', paragraphs: ['For anything over 30 kg.'] },
    ],
  },
]

export const schemaTypes = [
  {
    name: 'shop.sku',
    title: 'SKU',
    paragraphs: ['The code on the shelf and the box: three capitals for the category, a dash, four digits.'],
    examples: [{ value: 'SHE-1001', paragraphs: ['A product in *Tents and shelter*.'] }],
    validTestCases: ['KIT-2040'],
    invalidTestCases: ['kit-2040', 'KIT2040', 2040],
    jsonSchema: { type: 'string', pattern: '^[A-Z]{3}-[0-9]{4}$' },
  },
  {
    name: 'shop.parcel',
    title: 'Parcel',
    paragraphs: ['The size and weight of a product **in its box**, from which postage is worked out.'],
    examples: [{ value: { lengthCm: 45, widthCm: 18, heightCm: 18, grams: 1900 }, paragraphs: ['A tent.'] }],
    invalidTestCases: [{ lengthCm: 45 }, { lengthCm: 45, widthCm: 18, heightCm: 18, grams: 0 }],
    jsonSchema: {
      type: 'object',
      additionalProperties: false,
      required: ['lengthCm', 'widthCm', 'heightCm', 'grams'],
      properties: {
        lengthCm: { title: 'Length', $ref: '#/definitions/positiveFloat' },
        widthCm: { title: 'Width', $ref: '#/definitions/positiveFloat' },
        heightCm: { title: 'Height', $ref: '#/definitions/positiveFloat' },
        grams: { title: 'Weight', $ref: '#/definitions/positiveInteger' },
      },
    },
  },
  {
    name: 'shop.translations',
    title: 'Translations',
    paragraphs: ['A text in other languages. Each key is a language code.'],
    examples: [{ value: { de: 'Zelt', fr: 'Tente' }, paragraphs: ['A name in German and French.'] }],
    invalidTestCases: [{ de: 1 }],
    jsonSchema: { type: 'object', additionalProperties: { $ref: '#/definitions/longString' } },
  },
]
