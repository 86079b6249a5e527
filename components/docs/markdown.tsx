import { clsx } from 'clsx'
import type { ReactNode } from 'react'
import ReactMarkdown, { type Components } from 'react-markdown'

/** An address that is not safe, such as a `javascript:` one, arrives empty. */
function TextLink({ href, children }: { href?: string; children?: ReactNode }): ReactNode {
  if (!href) return children
  return (
    <a href={href} rel="noreferrer" className="link relative">
      {children}
    </a>
  )
}

/** Documentation sits inside a page that has its own outline. */
function Heading({ children }: { children?: ReactNode }): ReactNode {
  return <p className="font-semibold">{children}</p>
}

const components: Components = {
  a: TextLink,
  // No page loads anything from another host, so a picture becomes a link to it.
  img: ({ src, alt }) => (
    <TextLink href={typeof src === 'string' ? src : undefined}>{alt || 'Picture'}</TextLink>
  ),
  code: ({ children }) => <code className="rounded bg-subtle px-1 font-mono text-[0.92em]">{children}</code>,
  pre: ({ children }) => (
    <pre className="rounded-md bg-subtle p-3 whitespace-pre-wrap *:px-0">{children}</pre>
  ),
  ul: ({ children }) => <ul className="list-disc pl-5">{children}</ul>,
  ol: ({ children, start }) => (
    <ol start={start} className="list-decimal pl-5">
      {children}
    </ol>
  ),
  blockquote: ({ children }) => <blockquote className="border-l-2 pl-3">{children}</blockquote>,
  ...Object.fromEntries(['h1', 'h2', 'h3', 'h4', 'h5', 'h6'].map((tag) => [tag, Heading])),
}

/** CommonMark from a config. HTML in it is shown as text. */
export default function Markdown({
  children,
  className,
}: {
  children: string
  className?: string
}): ReactNode {
  return (
    <div className={clsx('space-y-2 wrap-anywhere', className)}>
      <ReactMarkdown components={components}>{children}</ReactMarkdown>
    </div>
  )
}
