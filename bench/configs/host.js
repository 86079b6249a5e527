// An application with ten models and a route of its own. With MOUNTED set, it has Fieldbook at /admin.
import { createServer } from 'node:http'

const { default: mongoose } = await import(process.env.MONGOOSE)
const { Schema } = mongoose

const Log = mongoose.model('Log', new Schema({ text: String }))
const note = new Schema({ _id: String, text: String, tags: [String] })
note.post('save', async ({ text }) => void (await Log.create({ text })))
const Note = mongoose.model('Note', note)
for (let place = 0; place < 8; place++) {
  const lines = [{ sku: String, quantity: Number, shippedAt: Date }]
  const fields = { name: String, total: Number, note: { type: String, ref: 'Note' }, lines }
  mongoose.model(`Other${place}`, new Schema(fields, { timestamps: true }))
}

async function mount() {
  const { Fieldbook } = await import('../../dist/index.js')
  const person = { id: 'ann', name: 'Ann', email: 'ann@example.com', roles: ['admin'] }
  const auth = process.env.FIELDBOOK_ADMIN_PASSWORD ? {} : { identify: () => person }
  return new Fieldbook({ basePath: '/admin', models: [mongoose], auth })
}

const [started, usedBefore] = [performance.now(), process.cpuUsage()]
const fieldbook = process.env.MOUNTED ? await mount() : undefined
const { user, system } = process.cpuUsage(usedBefore)
const cost = { ms: performance.now() - started, cpuMs: (user + system) / 1000 }

await mongoose.connect(process.env.MONGODB_URI)

createServer((request, response) => {
  const own = async () =>
    response.end(JSON.stringify(request.url === '/cost' ? cost : await Note.findById('one')))
  void (fieldbook ? fieldbook.handler(request, response, own) : own())
}).listen(Number(process.env.PORT), '127.0.0.1')
