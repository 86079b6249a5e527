import type { Dice } from './dice.ts'

/** What years of scripts and older versions leave in a database, for data health to find. */
export function addDrift(dice: Dice, shop: Record<'customers' | 'orders' | 'reviews', object[]>): void {
  const change = (documents: object[], from: number, count: number, fields: object): void => {
    for (const document of documents.slice(from, from + count)) Object.assign(document, fields)
  }
  change(shop.customers, 100, 9, { tier: 'founder' })
  change(shop.customers, 120, 4, { newsletter: 'yes' })
  change(shop.customers, 130, 2, { birthday: '31/07/1988' })
  change(shop.customers, 140, 6, { legacyId: 'from-old-shop' })
  change(shop.orders, 200, 5, { status: 'complete' })
  change(shop.orders, 210, 3, { coupon: dice.objectId(dice.daysAgo(700)) })
  change(shop.reviews, 100, 3, { rating: 10 })
  for (const review of shop.reviews.slice(110, 112)) Reflect.deleteProperty(review, 'headline')
}
