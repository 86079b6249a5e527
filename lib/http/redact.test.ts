import { expect, test } from 'vitest'
import { withoutConnectionStrings } from './redact.ts'

test.each([
  ['at mongodb://ann:s3cret@db:27017/shop?tls=true now', 'at db:27017 now'],
  ['mongodb+srv://ann:p@ss/w@cluster.example.com/?tlsCertificateKeyFilePassword=x', 'cluster.example.com'],
  [
    '{"a":"mongodb://a:1,b:2/x\\nnext","b":"ann@example.com"}',
    '{"a":"a:1,b:2\\nnext","b":"ann@example.com"}',
  ],
  ['nothing about mongodb', 'nothing about mongodb'],
])('%s', (text, redacted) => {
  expect(withoutConnectionStrings(text)).toBe(redacted)
})
