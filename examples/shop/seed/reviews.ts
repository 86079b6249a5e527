import type { ObjectId } from 'mongodb'
import { DAY, type Dice } from './dice.ts'
import type { Order } from './orders.ts'

// The commonest verdicts come first.
const verdicts = [
  [5, 'Worth every cent', 'Three trips so far, and it still looks new.'],
  [5, 'Would buy again', 'Light, simple and well made. My partner has ordered one too.'],
  [4, 'Does the job well', 'No surprises, which is what I want outdoors.'],
  [5, 'Survived a week of rain', 'Everything else we brought gave up before it did.'],
  [4, 'Good, if a little heavy', 'I notice it on long days, but I trust it.'],
  [3, 'Fine for the price', 'Good enough for weekends. I would want more for a long trail.'],
  [2, 'Smaller than it looks', 'Check the measurements before you order.'],
  [1, 'Broke on the first trip', 'Support was kind about it, but the weekend was spoilt.'],
] as const

export function generateReviews(dice: Dice, orders: Order[]): { _id: ObjectId }[] {
  const delivered = orders.filter(({ status }) => status === 'delivered')
  return delivered
    .filter((_, index) => index % 3 === 0)
    .map((order) => {
      const [rating, headline, body] = dice.favour(verdicts)
      const created = dice.soonAfter(new Date(order.placedAt.getTime() + 5 * DAY), 20)
      const isNew = created.getTime() > dice.now.getTime() - 14 * DAY
      return {
        _id: dice.objectId(created),
        headline,
        product: dice.pick(order.lines).product,
        customer: order.customer,
        rating,
        body,
        status: isNew ? 'pending' : dice.chance(0.96) ? 'published' : 'rejected',
        helpfulVotes: isNew ? 0 : Math.floor(dice.fraction() ** 3 * 30),
        _created: created,
        _updated: created,
      }
    })
}
