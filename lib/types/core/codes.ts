// The lists come from packages rather than from `Intl`, so that every server and browser accepts the same values.
import { rawTimeZones } from '@vvo/tzdb'
import { countries, languages } from 'countries-list'
import { currencies } from 'countries-list/currencies'
import type { EnumType, EnumTypeItem } from '../definitions.ts'

function itemsOf(texts: Record<string, string>): EnumTypeItem[] {
  return Object.entries(texts).map(([value, text]) => ({ value, text }))
}

/** In order of value. Of two items with one value, the later is kept. */
function listOf(items: EnumTypeItem[]): EnumTypeItem[] {
  const byValue = new Map(items.map((item) => [item.value, item]))
  return [...byValue.values()].sort((a, b) => (a.value < b.value ? -1 : 1))
}

function countryItems(): EnumTypeItem[] {
  return Object.entries(countries).map(([code, { name }]) => ({ value: code.toLowerCase(), text: name }))
}

function currencyItems(): EnumTypeItem[] {
  const current = Object.entries(currencies).map(([code, { name, symbol }]) => ({
    value: code.toLowerCase(),
    text: name,
    symbol,
  }))
  const withdrawn = {
    bgn: 'Bulgarian Lev',
    cuc: 'Cuban Convertible Peso',
    hrk: 'Croatian Kuna',
    zwl: 'Zimbabwean Dollar (2009)',
  }
  const crypto = { btc: 'Bitcoin', eth: 'Ether', ltc: 'Litecoin', xmr: 'Monero', xrp: 'XRP' }
  return [...itemsOf({ ...withdrawn, ...crypto }), ...current]
}

const regionsByLanguage: Partial<Record<string, string>> = {
  ar: 'AE BH DZ EG IQ JO KW LB LY MA OM QA SA SY TN YE',
  de: 'AT CH DE LI LU',
  en: 'AU BZ CA GB IE JM NZ TT US ZA',
  es: 'AR BO CL CO CR DO EC ES GT HN MX NI PA PE PR PY SV UY VE',
  fr: 'BE CA CH FR LU',
  it: 'CH IT',
  nl: 'BE',
  pt: 'BR PT',
  ro: 'MD RO',
  ru: 'MD RU',
  sv: 'FI SE',
  zh: 'CN HK SG TW',
}

function languageItems(): EnumTypeItem[] {
  const standard = Object.entries(languages).flatMap(([code, { name }]) => {
    const regions = (regionsByLanguage[code]?.split(' ') ?? []) as (keyof typeof countries)[]
    const variants = regions.map((region) => ({
      value: `${code}-${region.toLowerCase()}`,
      text: `${name} (${countries[region].name})`,
    }))
    return [{ value: code, text: name }, ...variants]
  })
  return [...standard, ...itemsOf({ sb: 'Sorbian', 'sv-sv': 'Swedish (Sweden, older form)' })]
}

/** Codes that several countries share, or that belong to none. */
const sharedCallingCodes = {
  1: 'United States, Canada and the Caribbean',
  44: 'United Kingdom',
  377: 'Monaco',
  381: 'Serbia',
  386: 'Slovenia',
  599: 'Curaçao and the Caribbean Netherlands',
  800: 'International freephone',
  808: 'International shared cost',
  870: 'Inmarsat',
  875: 'Maritime mobile service',
  876: 'Maritime mobile service',
  877: 'Maritime mobile service',
  878: 'Universal personal telecommunications',
  879: 'Reserved for national use',
  881: 'Satellite networks',
  882: 'International networks',
  883: 'International networks',
  888: 'Disaster relief',
  979: 'International premium rate',
  991: 'Trials of international services',
  999: 'Reserved for a future global service',
}

function callingCodeItems(): EnumTypeItem[] {
  const places: Record<string, string> = {}
  for (const { name, phone } of Object.values(countries)) {
    // A longer number is a country's code followed by an area code.
    for (const code of phone.filter((digits) => digits < 1000))
      places[code] = places[code] ? `${places[code]}, ${name}` : name
  }
  const inUse = itemsOf({ ...places, ...sharedCallingCodes }).map((item) => ({
    ...item,
    symbol: `+${item.value}`,
  }))
  return [...inUse, { value: '997', text: 'Not in use', symbol: '+997', isDeprecated: true }]
}

function timeZoneItems(): EnumTypeItem[] {
  const area = /^(Africa|America|Antarctica|Arctic|Asia|Atlantic|Australia|Europe|Indian|Pacific)\//
  const places = rawTimeZones.flatMap(({ group }) => group).filter((name) => area.test(name))
  const offsets = Array.from({ length: 27 }, (_, index) => index - 14).map(
    (hours) => `Etc/GMT${hours > 0 ? '+' : ''}${hours || ''}`,
  )
  return [...places, ...offsets, 'Etc/UTC'].map((name) => ({
    value: name.toLowerCase(),
    text: name.replaceAll('_', ' '),
  }))
}

export const codeTypes: EnumType[] = [
  {
    name: 'countryCode',
    title: 'Country',
    paragraphs: [
      'A country or territory, as its two-letter ISO 3166 code in lower case.',
      'The United Kingdom is `gb`, not `uk`.',
    ],
    items: listOf(countryItems()),
  },
  {
    name: 'currencyCode',
    title: 'Currency',
    paragraphs: [
      'A currency, as its three-letter ISO 4217 code in lower case.',
      'The list also has a few withdrawn currencies, for old records, and five cryptocurrencies. To store an amount with its currency, use `money`.',
    ],
    items: listOf(currencyItems()),
  },
  {
    name: 'languageCode',
    title: 'Language',
    paragraphs: [
      'A language, as its two-letter ISO 639 code in lower case.',
      'Widely spoken languages also have regional forms, such as `pt-br`.',
    ],
    items: listOf(languageItems()),
  },
  {
    name: 'callingCode',
    title: 'Calling code',
    paragraphs: [
      'The digits that select a country in an international telephone number.',
      'It is text, with no plus sign and no leading zeros: `"47"` for Norway.',
    ],
    items: listOf(callingCodeItems()),
  },
  {
    name: 'timeZone',
    title: 'Time zone',
    paragraphs: [
      'A time zone, as its IANA name in lower case.',
      'UTC is `etc/utc`. In the `etc/gmt` zones the sign is the reverse of the usual one: `etc/gmt-2` is two hours *ahead* of UTC.',
    ],
    items: listOf(timeZoneItems()),
  },
]
