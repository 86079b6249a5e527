import type { Dice } from './dice.ts'
import { calendarDay, money, stamped, toTheSecond } from './doc-type.ts'

const firstNames = (
  'Ada Amir Anders Aoife Ben Camille Chloé Clara Daniel Elif Elin Emma Farah Felix Freya Grace Hana Hugo ' +
  'Ines Isaac Jonas Kenji Lars Leila Liam Lucía Maja Marco Mei Nadia Noah Olu Oscar Priya Rosa Sam Tomás Zoë'
).split(' ')
const lastNames = (
  'Adeyemi Andersson Becker Bergström Byrne Campbell Chen Costa Dubois Evans Fischer García Haddad Hughes ' +
  "Ito Jansen Kaur Kowalski Lambert Lindqvist Martin Moreau Müller Nguyen Novak O'Brien Okafor Patel " +
  'Reid Rossi Santos Schneider Silva Taylor Walsh Weber Wright Yilmaz'
).split(' ')

// In a pattern, # is a digit. The telephone numbers are from ranges set aside for fiction.
const countries = {
  de: { isd: '49', phone: '3023125###', streets: ['Lindenweg ##', 'Am Mühlbach #', 'Birkenallee ##'] },
  gb: { isd: '44', phone: '7700900###', streets: ['## Alder Road', '# Mill Lane', '## Heather Close'] },
  fr: { isd: '33', phone: '63998####', streets: ['## rue des Saules', '# allée du Moulin'] },
  se: { isd: '46', phone: '7017406##', streets: ['Björkvägen ##', 'Sjögatan #'] },
  ie: { isd: '353', phone: '20910####', streets: ['## Rowan Terrace', '# Harbour View'] },
  us: { isd: '1', phone: '20655501##', streets: ['### Cedar Street', '### Juniper Avenue'] },
}

const towns = [
  ['Berlin', 'de', '101##', 'europe/berlin', 13.4, 52.52],
  ['London', 'gb', 'N# #AB', 'europe/london', -0.12, 51.53],
  ['Lyon', 'fr', '6900#', 'europe/paris', 4.84, 45.76],
  ['München', 'de', '803##', 'europe/berlin', 11.58, 48.14],
  ['Stockholm', 'se', '11# ##', 'europe/stockholm', 18.05, 59.34],
  ['Edinburgh', 'gb', 'EH# #JR', 'europe/london', -3.2, 55.93],
  ['Grenoble', 'fr', '38000', 'europe/paris', 5.72, 45.19],
  ['Dublin', 'ie', 'D0# K###', 'europe/dublin', -6.28, 53.35],
  ['Seattle', 'us', '981##', 'america/los_angeles', -122.31, 47.62],
] as const

const notes = [
  'Leads a scout group and orders for all of them each spring.\nOffer the group discount.',
  'Prefers email. Works nights, so do not call before noon.',
  'Parcels go to the neighbour when nobody is home.',
  'Writes a hiking blog. Ask before quoting their reviews.',
]

export interface Customer {
  _id: string
  name: string
  joinedAt: string
  address: { addressLines: string; postalCode: string; countryCode: string }
}

export function personFrom(dice: Dice, taken: Set<string>): { first: string; last: string; email: string } {
  const [first, last] = [dice.pick(firstNames), dice.pick(lastNames)]
  const mailbox = `${first}.${last}`.normalize('NFD').replace(/[^\w.]/g, '')
  const email = `${mailbox.toLowerCase()}@example.com`
  if (taken.has(email)) return personFrom(dice, taken)
  taken.add(email)
  return { first, last, email }
}

export function generateCustomers(dice: Dice, emails: Set<string>): Customer[] {
  const fill = (pattern: string): string => pattern.replace(/#/g, () => String(dice.between(1, 9)))
  const near = (degrees: number): number => Number((degrees + (dice.fraction() - 0.5) / 25).toFixed(4))
  const customers: Customer[] = []
  for (const joined of dice.timeline(600, 720)) {
    const { first, last, email } = personFrom(dice, emails)
    const [town, countryCode, postalCode, timeZone, longitude, latitude] = dice.favour(towns)
    const { isd, phone, streets } = countries[countryCode]
    customers.push(
      stamped(dice, 'customer', joined, {
        name: `${first} ${last}`,
        email,
        ...(dice.chance(0.8) && { phone: { isd, number: fill(phone) } }),
        tier: dice.favour(['standard', 'standard', 'silver', 'gold']),
        address: {
          addressLines: `${fill(dice.pick(streets))}\n${town}`,
          postalCode: fill(postalCode),
          countryCode,
        },
        location: { type: 'Point', coordinates: [near(longitude), near(latitude)] },
        timeZone,
        ...(dice.chance(0.7) && { birthday: calendarDay(dice.daysAgo(dice.between(7500, 25_000))) }),
        newsletter: dice.chance(0.45),
        storeCredit: money(dice.chance(0.3) ? dice.between(1, 12) * 500 : 0),
        ...(customers.length > 20 && dice.chance(0.15) && { referredBy: dice.favour(customers)._id }),
        joinedAt: toTheSecond(joined),
        ...(dice.chance(0.1) && { notes: dice.pick(notes) }),
      }),
    )
  }
  return customers
}
