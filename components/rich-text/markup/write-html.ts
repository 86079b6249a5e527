import { DOMSerializer, type Node } from '@tiptap/pm/model'
import { inertTemplate } from './parse'

/** HTML as a person would write it. Tables get a head if those in `stored` had one. */
export function writeHtml(doc: Node, stored: string): string {
  const template = inertTemplate()
  const { content } = template
  // An image made by the page's own document would be fetched.
  const options = { document: content.ownerDocument }
  DOMSerializer.fromSchema(doc.type.schema).serializeFragment(doc.content, options, content)

  for (const paragraph of content.querySelectorAll(':is(li, td, th) > p:only-of-type:first-child'))
    paragraph.replaceWith(...paragraph.childNodes)
  for (const name of ['colspan', 'rowspan'])
    for (const cell of content.querySelectorAll(`[${name}="1"]`)) cell.removeAttribute(name)
  if (/<thead\b/i.test(stored))
    for (const table of content.querySelectorAll('table')) {
      const [first] = table.rows
      if (first && !first.querySelector('td')) table.createTHead().append(first)
    }
  if (/>\r?\n\s*</.test(stored)) for (const block of [...content.children].slice(1)) block.before('\n')
  return template.innerHTML
}
