import mongoose from 'mongoose'

const schema = new mongoose.Schema(
  {
    title: String,
    body: { type: String, maxLength: 2000 },
    guide: String,
    original: { type: String, immutable: true },
    parts: [{ _id: false, text: String }],
  },
  { versionKey: false },
)

export default {
  imageHosts: ['pictures.example.com'],
  models: [
    {
      model: mongoose.model('Article', schema),
      labelField: 'title',
      columns: ['body', 'guide', 'title'],
      richText: { body: 'html', guide: 'markdown', original: 'html', 'parts.text': 'html' },
    },
  ],
}
