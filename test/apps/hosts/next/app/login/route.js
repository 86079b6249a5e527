import { startSession } from '../../../accounts.js'

export async function POST(request) {
  const { email } = await request.json()
  return new Response(null, { status: 204, headers: { 'set-cookie': await startSession(email) } })
}
