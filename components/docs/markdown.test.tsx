import { renderToStaticMarkup } from 'react-dom/server'
import { expect, it } from 'vitest'
import Markdown from './markdown'

const rendered = (text) =>
  renderToStaticMarkup(<Markdown>{text}</Markdown>).replace(/ (class|rel)="[^"]*"|<\/?(div|p)\b[^>]*>/g, '')

it.each([
  ['**Bold** and `code`', '<strong>Bold</strong> and <code>code</code>'],
  ['[Guide](https://example.com/a)', '<a href="https://example.com/a">Guide</a>'],
  ['<script>alert(1)</script>', '&lt;script&gt;alert(1)&lt;/script&gt;'],
  ['A <b>tag</b>', 'A &lt;b&gt;tag&lt;/b&gt;'],
  ['[Click](javascript:alert(1))', 'Click'],
  ['[Click](JaVa&#83;cript:alert(1))', 'Click'],
  ['[Click](data:text/html,x)', 'Click'],
  ['![Chart](https://example.com/a.png)', '<a href="https://example.com/a.png">Chart</a>'],
  ['# Heading', 'Heading'],
])('shows %s safely', (text, html) => {
  expect(rendered(text)).toBe(html)
})
