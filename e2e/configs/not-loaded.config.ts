import mongoose from 'mongoose'

const schema = new mongoose.Schema({
  title: String,
  parts: [{ body: String, photo: String, scans: [String] }],
})

export default {
  stores: { media: { gridfs: 'media' } },
  models: [
    {
      model: mongoose.model('Note', schema),
      richText: { 'parts.body': 'html' },
      files: { 'parts.photo': { store: 'media' }, 'parts.scans': { store: 'media' } },
    },
  ],
}
