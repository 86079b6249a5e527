import { Refusal, type RefusalCode } from '../../errors.ts'
import type { Limits } from '../limits.ts'

export const TIMED_OUT = 50
export const DUPLICATE_KEY = 11000
export const VALIDATOR_REFUSED = 121
/** Atlas's one code for whatever a plan does not allow. Its messages quote no document. */
const ATLAS_ERROR = 8000

export const TOO_LARGE = 'The document is too large to store together with its history.'

type Wording = [codes: number[], refusal: RefusalCode, message: string]

const wordings: Wording[] = [
  [[13], 'forbidden', 'The database user that Fieldbook connects as may not do this.'],
  [[15], 'over_limit', 'The value nests more deeply than MongoDB allows.'],
  [[27], 'bad_query', '$text needs a text index, and this collection has none.'],
  [[51091, 51156], 'bad_query', 'The regular expression is not valid, or is too complex.'],
  [[146, 292], 'over_limit', 'The query needs more memory than MongoDB allows. Narrow it, or add an index.'],
  [[112], 'conflict', 'The document is being changed by someone else. Try again.'],
  [[24, 46, 117], 'conflict', 'The collection is busy with another operation. Try again.'],
  [[166], 'forbidden', 'The collection is a view, which takes no write and no index.'],
  [[85, 86], 'conflict', 'An index with this name or these keys exists already, with other options.'],
  [[DUPLICATE_KEY], 'invalid', 'Another document already has a value that must be unique.'],
  [[VALIDATOR_REFUSED], 'invalid', "The collection's own validator in MongoDB refused the document."],
  [[10334, 17419, 17420], 'too_large', TOO_LARGE],
  [[10003], 'invalid', 'A document of this capped collection cannot change its size.'],
  [[16755], 'invalid', 'A location is not one that the geospatial index accepts.'],
  [[171], 'invalid', 'Two fields of one index hold lists, which MongoDB cannot index together.'],
  [[16766], 'invalid', 'A field with a hashed index cannot hold a list.'],
  [[17261, 17262], 'invalid', 'The text index does not know the language that the document names.'],
  [
    [61, 31025],
    'database_refused',
    "MongoDB needs the whole shard key for this write, and the database user may not ask what it is. Declare it as the schema's shardKey option.",
  ],
  [[14031], 'database_refused', "The database's disk is full."],
]

/** The request itself is at fault: a bad value, a wrong type, a path that cannot be set, or an index that cannot exist. */
const CALLERS_FAULT = [2, 9, 14, 28, 40, 52, 53, 55, 56, 57, 66, 67, 197]

/** MongoDB's own reason, up to where it may begin to quote a value. */
function reasonIn(message: string): string {
  const cause = message.split(' :: caused by :: ').at(-1) ?? ''
  const [words = ''] = /^(?:[\p{L} $,.-]|(?<=\p{L})'(?=\p{L}))*/u.exec(cause) ?? []
  const rest = cause.slice(words.length)
  if (rest === '' || rest.startsWith(':')) return `${words.replace(/\.$/, '')}.`
  return `${words.replace(/ \S*$/, '')}…`
}

/** What MongoDB refused with this code, in words. Its own message may quote a whole document. */
export function explainDatabaseRefusal(error: Error, code: number, { queryMs }: Limits): Refusal {
  const refusal = (kind: RefusalCode, message: string): Refusal =>
    new Refusal(kind, message, { cause: error })
  if (code === TIMED_OUT)
    return refusal(
      'over_limit',
      `The query took more than ${queryMs} ms (limits.queryMs). Narrow it, or add an index.`,
    )
  const known = wordings.find(([codes]) => codes.includes(code))
  if (known) return refusal(known[1], known[2])
  const reason = code === ATLAS_ERROR ? error.message : reasonIn(error.message)
  return refusal(
    CALLERS_FAULT.includes(code) ? 'rejected' : 'database_refused',
    `The database refused this: ${reason}`,
  )
}
