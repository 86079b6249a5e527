import { expect, it } from 'vitest'
import { plainWords } from './plain-words'

it.each([
  ['<h2>Tent</h2><p>Sleeps <b>t</b>wo.<br>Dry</p>', 'Tent Sleeps two. Dry'],
  ['<!-- wp:paragraph --><p title="a > b">One</p><!-- /wp:paragraph -->', 'One'],
  ['<style>p { color: red }</style><SCRIPT>run("</p>")</SCRIPT>Left<o:p></o:p>', 'Left'],
  [
    'Caf&eacute; &amp;amp; &lt;b&gt; &#8364;&#x31; &constructor; &#99999999;',
    'Café &amp; <b> €1 &constructor; &#99999999;',
  ],
  ['1 < 2 and 3 > 2', '1 < 2 and 3 > 2'],
  ['Cut off <a href="https://exa', 'Cut off'],
])('gives the words of the HTML %j', (source, words) => {
  expect(plainWords(source, 'html')).toBe(words)
})

it.each([
  ['# Tent\r\n\r\n- **Sleeps** _two_\r\n> 1. `Dry`', 'Tent Sleeps two Dry'],
  [
    'See [the map](https://example.com) ![Hill](a.png) <https://example.org>',
    'See the map Hill https://example.org',
  ],
  ['---\ntitle: Tent\n---\n[Map][1]\n\n[1]: https://example.com', 'Map'],
  ['first_name is 2 * 3 \\*really\\* <b>so</b>', 'first_name is 2 * 3 *really* so'],
  ['| a | b |\n| - | - |\n| 1 | 2 |', 'a b 1 2'],
])('gives the words of the Markdown %j', (source, words) => {
  expect(plainWords(source, 'markdown')).toBe(words)
})
