import { getSchema, type AnyExtension, type Extensions, type Mark, type Node } from '@tiptap/core'
import { Image } from '@tiptap/extension-image'
import { Table, TableCell, TableHeader, TableRow } from '@tiptap/extension-table'
import type { Schema } from '@tiptap/pm/model'
import { StarterKit } from '@tiptap/starter-kit'
import type { Markup } from '@/lib/protocol/shape'

const attributes = (...names: string[]): Record<string, { default: null }> =>
  Object.fromEntries(names.map((name) => [name, { default: null }]))

function adapted(extension: AnyExtension, markup: Markup): AnyExtension {
  const isHtml = markup === 'html'
  // Code may be bold, or a link.
  if (extension.name === 'code') return (extension as Mark).extend({ excludes: 'code' })
  // A stored class must not reach the page, where it would pick up the console's styles.
  if (extension.name === 'link')
    return (extension as Mark).extend({
      addAttributes: () => ({
        ...attributes('title', ...(isHtml ? ['target', 'rel'] : [])),
        href: { default: null, parseHTML: (link: HTMLElement) => link.getAttribute('href') },
      }),
    })
  if (extension.name !== 'hardBreak' || isHtml) return extension
  return (extension as Node).extend({
    addAttributes: () => ({
      isSoft: {
        default: false,
        parseHTML: (lineBreak: HTMLElement) => 'soft' in lineBreak.dataset,
        renderHTML: ({ isSoft }) => (isSoft ? { 'data-soft': '' } : {}),
      },
    }),
  })
}

/** All that the editor can hold. `drawImage` decides whether a picture is fetched. */
export function extensionsFor(
  markup: Markup,
  drawImage?: (src: string, alt: string) => HTMLElement,
): Extensions {
  const kit = StarterKit.extend({
    addExtensions() {
      return (this.parent?.() ?? []).map((extension) => adapted(extension, markup))
    },
  })
  // Not a node view: Tiptap takes those away as the editor closes, and the plain image would be fetched.
  const image = drawImage
    ? Image.extend({ renderHTML: ({ node }) => drawImage(node.attrs.src, node.attrs.alt ?? '') })
    : Image
  return [
    kit.configure({
      // It would add a paragraph as soon as the editor has the focus.
      trailingNode: false,
      underline: markup === 'html' && {},
      link: {
        openOnClick: false,
        autolink: false,
        HTMLAttributes: { target: null, rel: null, class: null },
      },
    }),
    image.configure({ inline: true, allowBase64: true }),
    Table.extend({
      renderHTML: () => ['table', ['tbody', 0]],
      addNodeView: () => null,
      addKeyboardShortcuts() {
        // In the last cell, Tab leaves the editor and adds no row.
        return { ...this.parent?.(), Tab: () => this.editor.commands.goToNextCell() }
      },
    }),
    TableRow,
    TableHeader,
    TableCell,
  ]
}

/** For reading and writing markup. They draw nothing in the page. */
export const schemas: Record<Markup, Schema> = {
  html: getSchema(extensionsFor('html')),
  markdown: getSchema(extensionsFor('markdown')),
}
