import { securityHeaders } from '../../auth/requests/security-headers.ts'

/** For a request that cannot reach the API, in the form of the API's failures. */
export function failureReply(status: number, code: string, message: string): Response {
  return Response.json(
    { _success: false, _code: code, _error: message },
    { status, headers: securityHeaders },
  )
}
