import { NextRequest } from 'next/server'
import { expect, test } from 'vitest'
import { proxy } from '../../proxy.ts'

const open = (path, headers = {}) =>
  proxy(new NextRequest(`http://localhost:3000${path}`, { headers })).headers

test('a page runs only scripts with its own nonce, and never eval', () => {
  const [first, second] = [open('/login'), open('/login')].map((headers) =>
    headers.get('content-security-policy'),
  )
  expect(first).toMatch(/script-src 'nonce-[\w+/=]{32,}' 'strict-dynamic';/)
  expect(first).not.toBe(second)
})

test('HSTS is sent only over HTTPS', () => {
  expect(open('/login').has('strict-transport-security')).toBe(false)
  expect(open('/login', { 'x-forwarded-proto': 'https' }).get('strict-transport-security')).toBe(
    'max-age=31536000',
  )
})

test('only a page opened with no credential leads to the sign-in page', () => {
  expect(open('/activity?actor=a').get('location')).toBe(
    'http://localhost:3000/login?next=%2Factivity%3Factor%3Da',
  )
  const others = [
    { cookie: '__Secure-fieldbook-0a1b2c3d.session_token=x' },
    { cookie: 'fieldbook-guest=1' },
    { 'x-jsonotron-rolenames': 'viewer' },
    { 'sec-fetch-dest': 'empty' },
  ]
  for (const headers of others) expect(open('/activity', headers).has('location')).toBe(false)
})
