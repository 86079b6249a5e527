import mongoose, { Schema } from 'mongoose'

const remark = new Schema({ text: { type: String, required: true } })
remark.add({ replies: [remark] })

const loan = new Schema(
  {
    number: { type: String, required: true, unique: true, match: /^L-\d{4}$/ },
    book: { type: String, ref: 'book', required: true },
    reader: { type: Schema.Types.ObjectId, ref: 'readers', required: true },
    due: { type: Date, required: true, description: 'Ends a comment */ early.' },
    fine: Schema.Types.Decimal128,
    barcode: BigInt,
    handledBy: String,
    pin: { type: String, select: false },
    stamps: { type: Map, of: Number },
    remarks: [remark],
    extra: Schema.Types.Mixed,
  },
  {
    timestamps: true,
    discriminatorKey: 'kind',
    methods: {
      renew(days: number) {
        this.due = new Date(this.due.getTime() + days * 86_400_000)
      },
    },
  },
)
loan.index({ due: 1 }, { expireAfterSeconds: 30 * 86_400, partialFilterExpression: { kind: 'Postal' } })

const Loan = new mongoose.Mongoose().model('Loan', loan)
Loan.discriminator('Postal', new Schema({ carrier: { type: String, required: true } }))

/** Every source of collection, with names and texts that are awkward in a page, a shell or a source file. */
export default {
  title: 'Library',
  enumTypes: [
    {
      name: 'library.binding',
      title: 'Binding',
      paragraphs: ['Is <script>alert(1)</script> **shown**? [Click here](javascript:alert(1))'],
      items: [
        { value: 'cloth', text: 'Cloth' },
        { value: 'vellum', text: 'Vellum', isDeprecated: true },
      ],
    },
    { name: 'library.supplier', items: [{ value: 'wholesaler', text: 'Wholesaler' }] },
  ],
  schemaTypes: [
    {
      name: 'library.chapter',
      examples: [{ value: { heading: 'One', sections: [{ heading: 'First' }] } }],
      jsonSchema: {
        type: 'object',
        required: ['heading'],
        properties: {
          heading: { $ref: '#/definitions/shortString' },
          sections: { type: 'array', items: { $ref: '#/definitions/library.chapter' } },
        },
      },
    },
    {
      name: 'library.purchase',
      jsonSchema: { type: 'object', properties: { from: { $ref: '#/definitions/library.supplier' } } },
    },
  ],
  docTypes: [
    {
      name: 'book',
      pluralName: 'books',
      title: 'Book',
      pluralTitle: 'Books',
      policy: { canFetchWholeCollection: true, canReplaceDocuments: true, canDeleteDocuments: true },
      fields: {
        title: { type: 'longString', isRequired: true, canUpdate: true },
        binding: { type: 'library.binding', canUpdate: true, default: 'cloth' },
        price: { type: 'money', isRequired: true, canUpdate: true },
        contents: { type: 'library.chapter', isArray: true, canUpdate: true },
        purchase: { type: 'library.purchase', canUpdate: true },
        copies: { type: 'positiveIntegerOrZero' },
        shelf: { type: 'shortString', deprecation: 'Books move too often.' },
      },
      calculatedFields: {
        inStock: { type: 'boolean', inputFields: ['copies'], value: ({ copies }) => copies > 0 },
      },
      ctor: {
        parameters: {
          title: { lookup: 'field', isRequired: true },
          price: { lookup: 'field', isRequired: true },
          contents: { lookup: 'field' },
        },
        implementation: (input) => ({ ...input, copies: 1 }),
      },
      filters: {
        titled: {
          parameters: { title: { type: 'longString', isRequired: true } },
          implementation: ({ title }) => ({ title }),
        },
      },
      operations: {
        restock: {
          title: 'Restock',
          parameters: { more: { type: 'positiveInteger', isRequired: true } },
          implementation: (book, { more }) => ({ copies: book.copies + more }),
        },
      },
    },
  ],
  domain: {
    readers: {
      resourceMethods: ['GET', 'POST'],
      itemMethods: ['GET', 'PUT', 'PATCH', 'DELETE'],
      schema: {
        name: { type: 'string', required: true, maxLength: 60 },
        card: { type: 'string', required: true, unique: true },
        'year of birth': { type: 'number', min: 1900 },
        password: { type: 'string', required: true, secret: true, minLength: 12 },
      },
    },
    'opening-hours': { schema: { day: 'string' } },
  },
  models: [
    {
      model: Loan,
      group: 'Desk',
      sort: '-due',
      readOnly: ['handledBy'],
      formats: { fine: { currency: 'GBP' } },
      links: { 'Find the label': ({ number }) => `https://labels.example.com/${number}` },
      layout: [{ title: 'Overdue', fields: ['fine'], side: true, when: { number: 'L-0001' } }],
      operations: {
        renew: {
          danger: true,
          when: { due: { $ne: null } },
          parameters: { days: { type: 'positiveInteger', isRequired: true } },
        },
      },
    },
  ],
  roleTypes: [
    {
      name: 'visitor',
      docPermissions: { book: { query: { fieldsTreatment: 'blacklist', fields: ['purchase'] } } },
    },
  ],
}
