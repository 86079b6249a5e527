import { marginOf } from '../collections/products.ts'
import type { Dice } from './dice.ts'
import { calendarDay, money, stamped, type Money } from './doc-type.ts'

// Name, category, euros, grams, the German and French names, and what it is good for.
const goods = [
  ['Head Torch', 'tools', 35, 90, 'Stirnlampe', 'Lampe frontale', 'Forty hours on one charge.'],
  ['Merino Socks', 'clothing', 18, 70, 'Merinosocken', 'Chaussettes', 'No seam at the toe.'],
  ['Daypack', 'packs', 75, 640, 'Tagesrucksack', 'Sac de jour', 'Takes lunch, a jacket and a laptop.'],
  ['Flask', 'kitchen', 29, 340, 'Isolierflasche', 'Gourde', 'Keeps tea hot from dawn to dusk.'],
  ['Rain Jacket', 'clothing', 160, 380, 'Regenjacke', 'Veste de pluie', 'Taped seams and a stiff hood.'],
  ['Tent', 'shelter', 320, 1900, 'Zelt', 'Tente', 'Sleeps two, and goes up in five minutes.'],
  ['Sleeping Bag', 'sleep', 210, 950, 'Schlafsack', 'Sac de couchage', 'Warm down to freezing.'],
  ['Stove', 'kitchen', 55, 110, 'Kocher', 'Réchaud', 'Boils a litre in four minutes.'],
  ['Sleeping Mat', 'sleep', 95, 480, 'Isomatte', 'Matelas', 'Quiet when you turn over.'],
  ['Fleece', 'clothing', 70, 310, 'Fleecejacke', 'Polaire', 'Dries overnight in a tent.'],
  ['Rucksack', 'packs', 180, 1450, 'Rucksack', 'Sac à dos', 'Carries a week on the hips.'],
  ['Dry Bag', 'packs', 16, 80, 'Packsack', 'Sac étanche', 'Rolls shut, and floats.'],
  ['Cook Set', 'kitchen', 48, 420, 'Kochset', 'Popote', 'Two pots that nest round a gas can.'],
  ['Trekking Poles', 'tools', 85, 460, 'Wanderstöcke', 'Bâtons', 'Fold to the length of a forearm.'],
  ['Tarp', 'shelter', 90, 520, 'Tarp', 'Bâche', 'A dry kitchen for four.'],
  ['Lantern', 'tools', 40, 190, 'Laterne', 'Lanterne', 'Warm light that dims to a glow.'],
  ['Hammock', 'sleep', 65, 560, 'Hängematte', 'Hamac', 'With straps that spare the bark.'],
  ['Down Jacket', 'clothing', 220, 410, 'Daunenjacke', 'Doudoune', 'Packs into its own pocket.'],
  ['Bivvy Bag', 'shelter', 130, 390, 'Biwaksack', 'Sursac', 'For nights that were not planned.'],
  ['Water Filter', 'kitchen', 45, 85, 'Wasserfilter', 'Filtre à eau', 'Screws onto most bottles.'],
] as const

const ranges = [
  { range: 'Fell', price: 1, weight: 1, tag: 'all-round', pitch: 'Our all-rounder, for three seasons.' },
  { range: 'Brook', price: 0.7, weight: 1.2, tag: 'budget', pitch: 'Plain, sturdy and a good first buy.' },
  { range: 'Swift', price: 1.3, weight: 0.7, tag: 'ultralight', pitch: 'For those who count grams.' },
  { range: 'Tundra', price: 1.5, weight: 1.3, tag: 'winter', pitch: 'Made for snow and thick gloves.' },
  { range: 'Moss', price: 1.1, weight: 1, tag: 'recycled', pitch: 'Made from recycled materials.' },
  { range: 'Cub', price: 0.6, weight: 0.6, tag: 'children', pitch: 'Sized for children of six to twelve.' },
]

const PROMISE =
  '<h3>Our promise</h3><ul><li>We repair it <em>free of charge</em> for five years.</li>' +
  '<li>You may <a href="https://example.com/returns">send it back</a> within 30 days.</li></ul>'

export interface Product {
  _id: string
  name: string
  availability: string
  price: Money
  picture?: string
  gallery?: string[]
}

export function generateProducts(dice: Dice): Product[] {
  return ranges.flatMap(({ range, tag, pitch, ...factor }, rangeIndex) =>
    goods.map(([name, category, euros, grams, de, fr, use], index) => {
      const price = money(Math.round(euros * factor.price) * 100 - 5)
      const cost = money(Math.round((price.amount * dice.between(38, 62)) / 100))
      const availability = dice.chance(0.88) ? 'active' : dice.pick(['draft', 'discontinued'])
      const created = dice.daysAgo(availability === 'draft' ? dice.between(2, 30) : dice.between(730, 1400))
      const side = Math.round(Math.cbrt(grams) * 1.5)
      const fields = {
        name: `${range} ${name}`,
        sku: `${category.slice(0, 3).toUpperCase()}-${(rangeIndex + 1) * 1000 + index + 1}`,
        category,
        availability,
        price,
        cost,
        stock: availability === 'active' ? Math.floor(dice.fraction() ** 1.6 * 180) : 0,
        description: `<p><strong>${use}</strong> ${pitch}</p>${PROMISE}`,
        tags: dice.chance(0.2) ? [tag, 'gift'] : [tag],
        translations: { de: `${range} ${de}`, fr: `${fr} ${range}` },
        madeIn: dice.favour(['pt', 'vn', 'pl', 'se', 'tw']),
        parcel: {
          lengthCm: side * 2,
          widthCm: side,
          heightCm: side,
          grams: Math.round(grams * factor.weight),
        },
        ...(availability !== 'draft' && { releasedOn: calendarDay(created) }),
      }
      return stamped(dice, 'product', created, fields, { margin: { value: marginOf(fields) } })
    }),
  )
}
