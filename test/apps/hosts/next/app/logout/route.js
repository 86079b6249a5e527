import { endSession } from '../../../accounts.js'

export async function POST(request) {
  await endSession(request.headers.get('cookie'))
  return new Response(null, { status: 204 })
}
