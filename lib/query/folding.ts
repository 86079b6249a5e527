import { literalPattern } from './conditions.ts'

/** The accents of Latin, Greek and Cyrillic, and the vowel points of Hebrew and Arabic. Other marks make other letters. */
const ACCENTS = '[\u0300-\u036f\u05b0-\u05bc\u064b-\u0652]'
const ACCENT = new RegExp(ACCENTS, 'gu')
/** No letter above this is another's with an accent. */
const LAST_ACCENTED = 0x2200

/** Letters that Unicode does not take apart, by how they are typed without them. */
const SPELLINGS = {
  "'": '’‘‛ʼʻ`´′',
  d: 'đð',
  h: 'ħ',
  i: 'ı',
  l: 'łŀ',
  o: 'ø',
  s: 'ſ',
  t: 'ŧ',
  σ: 'ς',
  ae: 'æ',
  fi: 'ﬁ',
  fl: 'ﬂ',
  ij: 'ĳ',
  oe: 'œ',
  ss: 'ß',
  th: 'þ',
}
const spellingOf = new Map(
  Object.entries(SPELLINGS).flatMap(([plain, letters]) => [...letters].map((letter) => [letter, plain])),
)

/** One spelling for texts that differ only by case, accents or the kind of apostrophe. */
export function fold(text: string): string {
  const bare = text.toLowerCase().normalize('NFD').replace(ACCENT, '').normalize('NFC')
  return Array.from(bare, (letter) => spellingOf.get(letter) ?? letter).join('')
}

let variants: Map<string, string> | undefined

/** The other characters that fold to one or two letters, but for the capitals that a pattern's `i` finds. */
function variantsByFold(): Map<string, string> {
  if (variants) return variants
  variants = new Map()
  const characters = Array.from({ length: LAST_ACCENTED }, (_, code) => String.fromCodePoint(code))
  for (const character of new Set([...characters, ...spellingOf.keys()])) {
    const [folded, small] = [fold(character), character.toLowerCase()]
    if (folded !== character && (small === character || small.length > 1))
      variants.set(folded, (variants.get(folded) ?? '') + character)
  }
  return variants
}

/** A PCRE pattern, for the option `i`, that finds the texts whose fold holds this word's. */
export function foldedPattern(word: string): string {
  const letters = [...fold(word)]
  if (letters.length === 0) return literalPattern(word)
  const byFold = variantsByFold()
  const pairs = Object.keys(SPELLINGS).filter((plain) => plain.length === 2)
  const ligatureAt = (place: number): string | undefined =>
    letters[place] && letters[place + 1] && byFold.get(`${letters[place]}${letters[place + 1]}`)
  const steps = letters.map((letter, place) => {
    const isLast = place === letters.length - 1
    // A word may begin or end in the middle of a ligature: `stras` is on the way to `Straße`.
    const halves = pairs.filter(
      (pair) => (place === 0 && pair[1] === letter) || (isLast && pair[0] === letter),
    )
    const others = [letter, ...halves].map((plain) => byFold.get(plain) ?? '').join('')
    const [parts, ligature] = [letter.normalize('NFD'), ligatureAt(place)]
    const forms = [
      others ? `[${literalPattern(letter)}${others}]` : literalPattern(letter),
      ...(parts === letter ? [] : [parts]),
      ...(ligature ? [`(?<l${place}>[${ligature}])`] : []),
    ]
    const step = (forms.length > 1 ? `(?:${forms.join('|')})` : forms[0]) + (isLast ? '' : `${ACCENTS}*+`)
    // A ligature in the step before has stood for this letter too.
    return ligatureAt(place - 1) ? `(?(<l${place - 1}>)|${step})` : step
  })
  return steps.join('')
}
