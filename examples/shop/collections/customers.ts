export const customer = {
  name: 'customer',
  pluralName: 'customers',
  title: 'Customer',
  pluralTitle: 'Customers',
  description: 'Everyone with an account at the web shop. All of them are generated.',
  group: 'Sales',
  sort: '-joinedAt',
  layout: [
    { title: 'Contact', fields: ['name', 'email', 'phone', 'birthday'] },
    { title: 'Delivery', fields: ['address', 'location'] },
    { title: 'Follow-up', fields: ['timeZone', 'callBack', 'notes'] },
    {
      title: 'Membership',
      fields: ['tier', 'storeCredit', 'newsletter', 'referredBy', 'joinedAt'],
      side: true,
    },
  ],
  labelField: 'name',
  columns: ['name', 'email', 'tier', 'address.countryCode', 'storeCredit', 'joinedAt'],
  indexes: [{ keys: { email: 1 }, unique: true }, { keys: { name: 1 } }],
  policy: { canFetchWholeCollection: true, canDeleteDocuments: true },
  fields: {
    name: { type: 'mediumString', isRequired: true, canUpdate: true, description: 'As it goes on a parcel.' },
    email: { type: 'emailAddress', isRequired: true, canUpdate: true, description: 'Where receipts go.' },
    phone: { type: 'telephoneNo', canUpdate: true, description: 'For the courier.' },
    tier: { type: 'shop.tier', canUpdate: true, default: 'standard', description: 'Earned by ordering.' },
    address: { type: 'address', canUpdate: true, description: 'Where new orders are sent.' },
    location: { type: 'geoJsonPoint', canUpdate: true, description: 'Picks the nearest warehouse.' },
    timeZone: { type: 'timeZone', canUpdate: true, description: 'Check it before you call.' },
    birthday: { type: 'date', canUpdate: true, description: 'We send a coupon on the day.' },
    newsletter: { type: 'boolean', canUpdate: true, default: false, description: 'Has agreed to get it.' },
    storeCredit: { type: 'money', description: 'Changed with **Add credit**, so each change has a trail.' },
    referredBy: { ref: 'customer', description: 'The customer who invited them.' },
    joinedAt: { type: 'dateTimeUtc', title: 'Joined', description: 'When the account was opened.' },
    callBack: { type: 'dateTimeLocal', canUpdate: true, description: 'When they asked us to ring.' },
    notes: { type: 'hugeString', canUpdate: true, description: 'For colleagues. Never sent out.' },
  },
  ctor: {
    parameters: {
      name: { lookup: 'field', isRequired: true },
      email: { lookup: 'field', isRequired: true },
      phone: { lookup: 'field' },
      address: { lookup: 'field' },
      newsletter: { lookup: 'field' },
      referredBy: { lookup: 'field' },
    },
    implementation: (input: object) => ({
      ...input,
      tier: 'standard',
      storeCredit: { amount: 0, scaler: 2, currency: 'eur' },
      joinedAt: new Date().toISOString().replace(/\.\d+Z$/, 'Z'),
    }),
  },
  filters: {
    inCountry: {
      description: 'Customers whose address is in one country.',
      parameters: { country: { type: 'countryCode', isRequired: true, description: 'The country.' } },
      implementation: ({ country }: { country: string }) => ({ 'address.countryCode': country }),
    },
  },
  operations: {
    addCredit: {
      title: 'Add credit',
      description: 'Adds to what the customer can spend on their next order.',
      preview: true,
      parameters: {
        euros: {
          type: 'positiveFloat',
          isRequired: true,
          format: { currency: 'EUR' },
          description: 'How much to add.',
        },
      },
      implementation: (doc: { storeCredit?: { amount: number } }, { euros }: { euros: number }) => ({
        storeCredit: {
          amount: (doc.storeCredit?.amount ?? 0) + Math.round(euros * 100),
          scaler: 2,
          currency: 'eur',
        },
      }),
    },
  },
}
