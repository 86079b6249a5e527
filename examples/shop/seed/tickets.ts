import type { ObjectId } from 'mongodb'
import type { Customer } from './customers.ts'
import { DAY, type Dice } from './dice.ts'
import type { Order } from './orders.ts'
import type { Product } from './products.ts'
import type { StaffMember } from './staff.ts'

const topics = [
  {
    subject: 'Where is order {order}?',
    question: 'I have heard nothing about my {product} for days, and we leave on Friday.',
    answer: 'Sorry for the wait. I have asked the warehouse, and will write again today.',
  },
  {
    subject: 'Exchange my {product}',
    question: 'The {product} is not what I need after all. Can I swap it?',
    answer: 'Of course. A return label is on its way to you.',
    wants: 'exchange',
  },
  {
    subject: '{product} came damaged',
    question: 'The box was crushed, and so was the {product} inside it.',
    answer: 'That should not happen. Keep it, and we will send another.',
    wants: 'replacement',
  },
  {
    subject: 'Invoice for {order}',
    question: 'Could I have an invoice in the name of my club?',
    answer: 'Certainly. What name and address should it show?',
  },
  {
    subject: 'How do I clean the {product}?',
    question: 'It came back from a wet week covered in mud. What is safe to use?',
    answer: 'Lukewarm water and a soft brush, and let it dry in the shade.',
  },
  {
    subject: 'Disputed payment for {order}',
    question: 'My bank shows this order twice, and I have asked them to look into it.',
    answer: 'Thank you for telling us. Our accountant will be in touch.',
    confidential: true,
  },
]

export interface Ticket {
  _id: ObjectId
  subject: string
  status: string
  confidential: boolean
  attachments?: string[]
}

interface Sources {
  orders: Order[]
  customers: Customer[]
  products: Product[]
  staff: StaffMember[]
}

export function generateTickets(dice: Dice, { orders, customers, products, staff }: Sources): Ticket[] {
  const names = new Map([...customers, ...products].map(({ _id, name }) => [_id, name]))
  const agents = staff.filter(({ team }) => team === 'support')
  const message = (author: string | undefined, text: string, sentAt: Date, replies: object[]): object => {
    return { _id: dice.objectId(sentAt), author, text, sentAt, replies }
  }
  const troubled = orders.filter((_, index) => index % 8 === 0)
  return troubled.map((order) => {
    const topic = dice.favour(topics)
    const { product } = dice.pick(order.lines)
    const fill = (text: string): string =>
      text.replace('{order}', order.number).replace('{product}', names.get(product) ?? '')
    const createdAt = dice.soonAfter(order.placedAt, 10)
    const isRecent = createdAt.getTime() > dice.now.getTime() - 45 * DAY
    const status = isRecent ? dice.favour(['open', 'waiting', 'solved']) : 'solved'
    const agent = status === 'open' && dice.chance(0.5) ? undefined : dice.pick(agents)
    const answeredAt = status === 'open' ? createdAt : dice.soonAfter(createdAt, 1)
    const updatedAt = status === 'solved' ? dice.soonAfter(answeredAt, 2) : answeredAt
    const asker = names.get(order.customer)
    const thanks = status === 'solved' ? [message(asker, 'Thank you, all is well.', updatedAt, [])] : []
    const answers = status === 'open' ? [] : [message(agent?.firstName, topic.answer, answeredAt, thanks)]
    return {
      _id: dice.objectId(createdAt),
      ...(topic.wants && { kind: 'Return', product, wants: topic.wants }),
      subject: fill(topic.subject),
      status,
      priority: dice.favour(['normal', 'normal', 'high', 'low', 'urgent']),
      customer: order.customer,
      order: order._id,
      ...(agent && { assignee: agent._id }),
      confidential: topic.confidential ?? false,
      messages: [message(asker, fill(topic.question), createdAt, answers)],
      details: { channel: dice.favour(['form', 'email', 'phone']), replyBy: dice.favour(['email', 'phone']) },
      ...(status === 'solved' && { solvedAt: updatedAt }),
      createdAt,
      updatedAt,
      __v: 0,
    }
  })
}
