import { explainFailure } from '../engine/database/failure.ts'
import { wireIssues } from '../engine/read/document.ts'
import { Blocked } from '../engine/write/referrers/blocked.ts'
import { messageOf, Refusal } from '../errors.ts'
import type { FailureReply } from '../protocol/replies.ts'
import type { HttpEnv } from './context.ts'
import { withoutConnectionStrings } from './redact.ts'

/** What a caller is told of any error. One that is not a refusal is a fault of ours, and goes to the log. */
export function failureOf(
  error: unknown,
  { runtime, requestId }: HttpEnv['Bindings'],
): { status: Refusal['status']; body: FailureReply } {
  const failure = explainFailure(error, runtime.limits)
  if (!(failure instanceof Refusal)) {
    runtime.log.error(
      { requestId, error: failure instanceof Error ? failure.stack : messageOf(failure) },
      'request failed',
    )
    const message = `Something went wrong in Fieldbook. Its log has the cause, under ${requestId}.`
    return { status: 500, body: { _success: false, _code: 'internal', _error: message } }
  }
  const { status, code, message, issues } = failure
  const text = withoutConnectionStrings(message)
  if (status >= 500) runtime.log.error({ requestId, code, error: text }, 'request failed')
  const told = issues.map(({ path, message }) => ({ path, message: withoutConnectionStrings(message) }))
  return {
    status,
    body: {
      _success: false,
      _code: code,
      _error: text,
      ...(issues.length > 0 && { _issues: wireIssues(told) }),
      ...(failure instanceof Blocked && { _effects: failure.effects }),
    },
  }
}
