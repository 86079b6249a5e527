import mongoose from 'mongoose'

const schema = new mongoose.Schema(
  {
    name: String,
    status: { type: String, enum: ['packed', 'sent'] },
    weight: { type: Number, min: 1 },
    route: { carrier: { type: String, maxLength: 5 }, depot: String },
    insured: { type: Number, max: 100 },
    remark: String,
  },
  { discriminatorKey: 'kind', versionKey: false },
)
const Parcel = mongoose.model('Parcel', schema)
Parcel.discriminator('Chilled', new mongoose.Schema({ degrees: Number }))

const text = { type: 'shortString', canUpdate: true }

export default {
  models: [
    {
      model: Parcel,
      group: 'Shipping',
      icon: 'truck',
      sort: '-weight',
      layout: [
        { tab: 'Basics', fields: ['kind', 'name'] },
        { tab: 'Basics', title: 'Cooling', fields: ['degrees'] },
        { tab: 'Basics', title: 'Tracking', fields: ['route.carrier'], when: { status: 'sent' } },
        { tab: 'Size', fields: ['weight'] },
        { title: 'Insurance', fields: ['insured'], collapsed: true },
        { title: 'Progress', fields: ['status'], side: true },
      ],
    },
    mongoose.model('Invoice', new mongoose.Schema({ name: String })),
  ],
  docTypes: [
    {
      name: 'driver',
      pluralName: 'drivers',
      fields: { name: text, licence: text, grade: text },
      ctor: {
        parameters: { name: { lookup: 'field' }, invitation: { type: 'shortString' } },
        implementation: ({ name }: { name: string }) => ({ name }),
      },
      layout: [
        { title: 'Person', fields: ['name'], when: { grade: 'senior' } },
        { title: 'Joining', fields: ['invitation'] },
        { title: 'Papers', fields: ['licence'] },
      ],
    },
  ],
}
