import { expect, test } from 'vitest'
import { compileConfig } from './compile.ts'

test('images may come from the named hosts, and from those of the stores’ public URLs', () => {
  const { imageOrigins } = compileConfig({
    imageHosts: [
      'CDN.example.com',
      '*.shop.example',
      'http://localhost:9000/',
      'https://cdn.example.com:443',
    ],
    stores: {
      media: { gridfs: 'media', publicUrl: 'https://media.example.com/shop' },
      own: { folder: 'uploads', publicUrl: '/uploads' },
    },
  })
  expect(imageOrigins).toEqual([
    'https://cdn.example.com',
    'https://*.shop.example',
    'http://localhost:9000',
    'https://media.example.com',
  ])
})

test.each(['', '*', '*.com', 'https:', 'a.example/pictures', 'a.example; script-src *', 'a.example:99999'])(
  '"%s" is refused as a host',
  (host) => {
    expect(() => compileConfig({ imageHosts: [host] })).toThrow('imageHosts[0]: must be a host such as')
  },
)
