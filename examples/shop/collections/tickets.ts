import mongoose, { Schema } from 'mongoose'

const message = new Schema({
  author: { type: String, required: true },
  text: { type: String, required: true, maxLength: 4000 },
  sentAt: { type: Date, default: Date.now },
})
message.add({ replies: [message] })

const schema = new Schema(
  {
    subject: { type: String, required: true, trim: true, maxLength: 120 },
    status: { type: String, enum: ['open', 'waiting', 'solved'], default: 'open' },
    priority: { type: String, enum: ['low', 'normal', 'high', 'urgent'], default: 'normal' },
    customer: { type: String, ref: 'customer', required: true },
    order: { type: Schema.Types.ObjectId, ref: 'Order' },
    assignee: { type: Schema.Types.ObjectId, ref: 'Staff' },
    confidential: { type: Boolean, default: false, description: 'Only admins see a confidential ticket.' },
    messages: [message],
    attachments: { type: [String], default: undefined, description: 'What the customer sent along.' },
    details: { type: Map, of: String, description: 'Answers from the contact form.' },
    solvedAt: Date,
  },
  {
    timestamps: true,
    discriminatorKey: 'kind',
    methods: {
      solve(): void {
        if (this.status === 'solved') throw new Error('This ticket is solved already.')
        this.set({ status: 'solved', solvedAt: new Date() })
      },
    },
    statics: {
      unassigned() {
        return this.find({ assignee: null, status: { $ne: 'solved' } })
      },
    },
  },
)
schema.index({ status: 1, createdAt: -1 })
schema.index({ customer: 1 })

const Ticket = mongoose.models.Ticket ?? mongoose.model('Ticket', schema)

// A return is a ticket with more fields, kept in the same collection.
const returnSchema = new Schema({
  product: { type: String, ref: 'product', required: true },
  wants: { type: String, enum: ['exchange', 'replacement', 'refund'], required: true },
})
if (!mongoose.models.Return) Ticket.discriminator('Return', returnSchema)

export const tickets = {
  model: Ticket,
  description: 'Questions and complaints from customers.',
  group: 'Support',
  icon: 'message' as const,
  sort: '-createdAt',
  layout: [
    { fields: ['subject', 'kind', 'customer', 'order'] },
    { title: 'The return', fields: ['product', 'wants'] },
    { fields: ['messages', 'attachments'] },
    { title: 'Contact form', fields: ['details'], collapsed: true },
    { title: 'Handling', fields: ['status', 'priority', 'assignee', 'confidential'], side: true },
    { title: 'Outcome', fields: ['solvedAt'], side: true, when: { status: 'solved' } },
  ],
  labelField: 'subject',
  columns: ['subject', 'status', 'priority', 'customer', 'assignee', 'createdAt'],
  files: { attachments: { store: 'media' } },
  references: { assignee: { onDelete: 'unset', where: { active: true } } } as const,
  operations: { solve: { description: 'Closes the ticket and notes when.', preview: true } },
  filters: { unassigned: { static: 'unassigned', description: 'Unsolved tickets that nobody has taken.' } },
}
