import { expect, test, type Page } from '@playwright/test'
import { build } from 'esbuild'
import fc from 'fast-check'
import { root } from '../test/support/cli.ts'

// Markup is read by the browser's own parser, so these run in one. They need no server.
const contents = `
  import { lossesOf, read, write } from './components/rich-text/markup/round-trip'
  import { parse } from './components/rich-text/markup/parse'
  import { schemas } from './components/rich-text/editor/extensions'
  window.judge = (source, markup) => {
    const written = write(read(source, markup, schemas[markup]), markup, source)
    return { source, written, losses: lossesOf(source, markup, schemas[markup]) }
  }
  window.retype = (html) => {
    const written = write(read(html, 'html', schemas.markdown), 'markdown', '')
    const words = (...text) => parse(...text).textContent.replace(/\\s/g, '')
    return { written, typed: words(html, 'html'), shown: words(written, 'markdown') }
  }`

let page: Page
test.beforeAll(async ({ browser }) => {
  const { outputFiles } = await build({ stdin: { contents, resolveDir: root }, bundle: true, write: false })
  page = await browser.newPage()
  await page.addScriptTag({ content: outputFiles[0].text })
})
test.afterAll(() => page.close())

const each = (name: string, sources: string[], markup?: string): Promise<any[]> =>
  page.evaluate((given) => given.sources.map((one) => window[given.name](one, given.markup)), {
    name,
    sources,
    markup,
  })

const cases = {
  html: {
    'Just words': '',
    '<P><B>a </B><i>b</i><span>c</span><br/>\n  d&nbsp;&eacute;</P>': '',
    '<p>Quill</p><p><br></p><ol><li>a</li></ol><blockquote>b</blockquote>': '',
    '<p><a href="/a" target="_blank" rel="noopener">TinyMCE</a></p>\r\n<p>&nbsp;</p>': '',
    '<ul>\n<li>a\n<ul><li><p>b</p></li></ul></li></ul><pre><code class="language-js">a\n b</code></pre>': '',
    '<table><thead><tr><th colspan="2">a</th></tr></thead><tr><td>b</td><td></td></tr></table>': '',
    '<p><img src="/a.png" alt="" width="30"> Hello {{ first_name }}</p>': '',
    '<!-- wp:heading --><h2 class="wp-block-heading">a</h2><!-- /wp:heading -->': 'comments, classes',
    'Classic WordPress\n\n<em>has no</em> paragraphs': 'line breaks outside paragraphs',
    '<p style="text-align: center;">TinyMCE</p>': 'styles',
    '<ol><li data-list="bullet">Quill</li></ol>': '“data-list” attributes',
    '<figure class="image"><img src="/a.png"><figcaption>CKEditor</figcaption></figure>':
      'classes, <figure> tags, <figcaption> tags',
    '<p class=MsoNormal><span lang=EN-GB>Word<o:p></o:p></span></p>':
      'classes, “lang” attributes, <span> tags, <o:p> tags',
    '<html><body><p>a</p></body></html>': '<html> tags, <body> tags',
    '<p>m<sup>2</sup></p>': '<sup> tags',
    '<p><%= name %></p>': 'template tags',
    '<p>&#123;&#123; name }}</p>': 'escaped characters',
    '{% if a %}<p>b</p>{% endif %}': 'template tags between paragraphs',
    '<ul><li><h2>a</h2></li></ul>': 'some of its structure',
    '<p>if a <b then': 'an unfinished tag',
  },
  markdown: {
    'Title\n=====\n\n+ __a__\n+ _b_\n\n***\n\n    code\n\n3) c': '',
    '[![a](b.png "c")](d) [`e`](f) <https://example.com> https://example.com/a_b': '',
    '| a | b |\n|:--|--:|\n| ~~1~~ | 2 \\| 3 |': '',
    '> [!NOTE]\n> Dear {{ first_name }} [sic],  \n> A&B': '',
    '---\ntitle: a\n---\n\nb': 'front matter',
    'a[^1]\n\n[^1]: b': 'footnotes',
    '[a][1]\n\n[1]: https://example.com': 'reference links',
    'a <b>b</b> <!-- c -->': 'raw HTML, comments',
    '{% include _a_ %}': 'template tags',
    '- [x] a': 'check boxes',
    '```js title="a.js"\nb\n```': 'options of code blocks',
  },
}

for (const [markup, expected] of Object.entries(cases))
  test(`ordinary ${markup} is edited formatted, and what would be lost is named`, async () => {
    const judged = await each('judge', Object.keys(expected), markup)
    expect(Object.fromEntries(judged.map(({ source, losses }) => [source, losses.join(', ')]))).toEqual(
      expected,
    )
  })

const sample = (pieces: string[]) =>
  fc.sample(
    fc
      .array(fc.constantFrom(...pieces), { minLength: 1, maxLength: 14 })
      .map((picked) => picked.map((piece, index) => piece.replace('§', `w${index}w`)).join('')),
    { seed: 19, numRuns: 1000 },
  )

const soups = {
  html: '§|§|§| |\n|<p>|</p>|<b>|</b>|<i>|</i>|<ul><li>|<li>|</ul>|<h2>|</h2>|<br>|<pre>|<table><td>|</table>|<a href="§">|</a>|<img src="§">|<p id="§">|<!--§-->|<x-§>|<b class="§">|<script>§</script>',
  markdown:
    '§|§|§| | |\n|\n\n|*|**|_|`|# |- |1. |> |    |[§](§)|![§](a "§")|[^§]|\n[§]: a\n|<!--§-->|<i id="§">|\n```§ §\n|\\|{{ § }}',
}

for (const [markup, soup] of Object.entries(soups))
  test(`any ${markup} that opens formatted keeps each word, address and attribute, in order`, async () => {
    const opened = (await each('judge', sample(soup.split('|')), markup)).filter(
      ({ losses }) => !losses.length,
    )
    expect(opened.length).toBeGreaterThan(100)
    const words = (text: string) => [...new Set(text.replace(/&#x77;/g, 'w').match(/w\d+w/g))].join()
    expect(opened.filter(({ source, written }) => words(source) !== words(written))).toEqual([])
  })

test('what is typed into a Markdown field stays text, whatever signs it has', async () => {
  const typed =
    '§| |*|**|_|`|#|-|+|1.|&gt;|&lt;|&lt;b&gt;|&amp;amp;|[|]|(a)|: |!|\\|~~|=|<br>|<p>|<b>|</b>|<i>|</i>|<li>|<h2>'
  const results = await each('retype', sample(typed.split('|')))
  expect(results.filter(({ typed, shown }) => typed !== shown)).toEqual([])
})
