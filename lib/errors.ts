export interface Issue {
  /** Dotted; empty for the value as a whole. */
  path: string
  message: string
  /** The user's own code wrote the message, so it may quote any value of the document. */
  isCustom?: boolean
}

const statuses = {
  bad_request: 400,
  bad_query: 400,
  invalid: 400,
  over_limit: 400,
  /** The user's own code, such as a hook or an operation, threw. */
  rejected: 400,
  unauthenticated: 401,
  forbidden: 403,
  not_found: 404,
  method_not_allowed: 405,
  not_acceptable: 406,
  conflict: 409,
  /** The document does not meet the operation's `when`. */
  not_applicable: 409,
  /** A delete that could not be undone, and was not confirmed as such. */
  irreversible: 409,
  /** A repeat of a request that was cut short, and may have written. */
  interrupted: 409,
  stale: 412,
  too_large: 413,
  unsupported_media_type: 415,
  key_reused: 422,
  rate_limited: 429,
  hook_failed: 500,
  /** MongoDB refused for a reason that the caller cannot mend. */
  database_refused: 500,
  unavailable: 503,
} as const

export type RefusalCode = keyof typeof statuses

/** A failure whose message is meant for the caller. Any other error's message stays in the log. */
export class Refusal extends Error {
  readonly code: RefusalCode
  readonly status: (typeof statuses)[RefusalCode]
  readonly issues: Issue[]

  constructor(code: RefusalCode, message: string, options: { issues?: Issue[]; cause?: unknown } = {}) {
    super(message, { cause: options.cause })
    this.name = 'Refusal'
    this.code = code
    this.status = statuses[code]
    this.issues = options.issues ?? []
  }
}

/** A refusal whose message sums up its issues, for clients that show only the message. */
export function invalid(issues: Issue[]): Refusal {
  const named = issues.slice(0, 5).map(({ path, message }) => (path ? `${path}: ${message}` : message))
  const more = issues.length > named.length ? `; and ${issues.length - named.length} more` : ''
  return new Refusal('invalid', named.join('; ') + more, { issues })
}

export function messageOf(error: unknown): string {
  if (typeof error !== 'object' || error === null) return String(error)
  // Older code throws plain objects, such as `{ status: 400, message }`.
  const texts = ['message', 'msg', 'error'].map((key): unknown => Reflect.get(error, key))
  return texts.find((text) => typeof text === 'string') ?? String(error)
}

/** Whether one dotted path is the other, or lies inside it. */
export function isWithin(path: string, outer: string): boolean {
  return path === outer || path.startsWith(`${outer}.`)
}

/** The first list, and then those of the second that are about other values. */
export function mergeIssues(first: Issue[], second: Issue[]): Issue[] {
  const known = new Set(first.map(({ path }) => path))
  const isKnown = (keys: string[]): boolean =>
    keys.some((_, last) => known.has(keys.slice(0, last + 1).join('.')))
  return [...first, ...second.filter(({ path }) => !isKnown(path.split('.')))]
}
