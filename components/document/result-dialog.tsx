import type { ReactNode } from 'react'
import { CodeBlock } from '@/components/docs/code-block'
import { Button } from '@/components/ui/button'
import { Dialog } from '@/components/ui/overlays/dialog'
import type { Json } from '@/lib/protocol/json'

const MOST_TOAST_CHARACTERS = 60
/** So long a word is a token or a link, which a person will want to copy. */
const LONG_WORD = /\S{20}/

/** What an operation returned, in a few words, if it can be taken in at a glance. */
export function shortResult(result: Json): string | undefined {
  if (typeof result === 'object') return undefined
  const text = typeof result === 'boolean' ? (result ? 'Yes' : 'No') : String(result)
  return text.length > MOST_TOAST_CHARACTERS || text.includes('\n') || LONG_WORD.test(text) ? undefined : text
}

interface ResultDialogProps {
  title: string
  result: Json
  onClose(): void
}

export function ResultDialog({ title, result, onClose }: ResultDialogProps): ReactNode {
  return (
    <Dialog
      title={`${title}: result`}
      description="It is not kept, so copy what you need."
      onClose={onClose}
      footer={
        <Button variant="primary" onClick={onClose}>
          Done
        </Button>
      }
    >
      <CodeBlock
        label="result"
        code={typeof result === 'string' ? result : JSON.stringify(result, null, 2)}
      />
    </Dialog>
  )
}
