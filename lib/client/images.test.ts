import { expect, test } from 'vitest'
import { mayShowImage } from './images.ts'

const origins = ['https://cdn.example.com', 'https://*.shop.example', 'http://localhost:9000']

test.each([
  ['https://cdn.example.com/a.png', true],
  ['HTTPS://CDN.example.com:443/a.png', true],
  ['//cdn.example.com/a.png', true],
  ['https://eu.img.shop.example/a.png', true],
  ['http://localhost:9000/a.png', true],
  ['/uploads/a.png', true],
  ['data:image/png;base64,AAAA', true],
  ['http://cdn.example.com/a.png', false],
  ['https://cdn.example.com:8443/a.png', false],
  ['https://cdn.example.com.other.example/a.png', false],
  ['https://cdn.example.com@other.example/a.png', false],
  ['https://shop.example/a.png', false],
  ['https://myshop.example/a.png', false],
  ['https://other.example/.shop.example', false],
  ['//other.example/a.png', false],
  ['/\\other.example/a.png', false],
  ['blob:https://cdn.example.com/1', false],
  ['data:text/html,hello', false],
  ['https://', false],
])('an image at %s may show: %s', (address, expected) => {
  expect(mayShowImage(address, origins)).toBe(expected)
})
