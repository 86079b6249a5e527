import { Marked } from 'marked'
import type { Markup } from '@/lib/protocol/shape'

/** A bare address stays text, so that it is written back bare. */
export const markdownReader = new Marked({ tokenizer: { url: () => undefined } })

export function htmlOf(source: string, markup: Markup): string {
  return markup === 'html' ? source : markdownReader.parse(source.replace(/^\uFEFF/, ''), { async: false })
}

/** A template's content belongs to no page: nothing in it runs or loads. */
export function inertTemplate(html = ''): HTMLTemplateElement {
  const template = document.createElement('template')
  template.innerHTML = html
  return template
}

export function parse(source: string, markup: Markup): DocumentFragment {
  return inertTemplate(htmlOf(source, markup)).content
}
