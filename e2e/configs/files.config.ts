import mongoose, { Schema } from 'mongoose'

const Item = mongoose.model(
  'Item',
  new Schema({
    name: String,
    photo: String,
    gallery: [String],
    manual: Schema.Types.ObjectId,
    variants: [{ colour: String, swatch: String }],
  }),
)
const Shelf = mongoose.model(
  'Shelf',
  new Schema({ name: String, item: { type: Schema.Types.ObjectId, ref: 'Item' } }),
)
const pictures = { store: 'media', accept: 'image/*', maxBytes: 100_000 }

export default {
  stores: { media: { gridfs: 'media' } },
  imageHosts: ['pictures.test'],
  models: [
    {
      model: Item,
      files: { photo: pictures, gallery: pictures, manual: { store: 'media' }, 'variants.swatch': pictures },
    },
    Shelf,
  ],
  roleTypes: [
    { name: 'admin', docPermissions: true },
    { name: 'viewer', docPermissions: { Item: { query: true } } },
    {
      name: 'clerk',
      docPermissions: { Shelf: true, Item: { query: { fieldsTreatment: 'whitelist', fields: ['name'] } } },
    },
  ],
}
