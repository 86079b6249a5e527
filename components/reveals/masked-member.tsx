import { useRef, useState, type ReactNode } from 'react'
import { isContainer } from '@/components/fields/json'
import { ValueCell } from '@/components/fields/value-cell'
import { Button } from '@/components/ui/button'
import { CopyButton } from '@/components/ui/copy-button'
import { Field } from '@/components/ui/field'
import { useWindowEvent } from '@/lib/client/browser/window-event'
import type { RevealReply } from '@/lib/protocol/reveals'
import type { Mask } from './masks'
import { RevealDialog } from './reveal-dialog'

/** The value lives in this component's state and nowhere else, so it goes with it. */
export function MaskedMember({ mask }: { mask: Mask }): ReactNode {
  const { label, shape } = mask
  const [revealed, setRevealed] = useState<RevealReply>()
  const [isAsking, setAsking] = useState(false)
  const output = useRef<HTMLOutputElement>(null)
  // The browser may keep the page whole, for its Back button.
  useWindowEvent('pagehide', () => setRevealed(undefined))
  const value = revealed?.value ?? undefined
  const action = revealed ? 'Hide' : 'Reveal'

  return (
    <Field label={label}>
      {({ id }) => (
        <div className="flex min-h-8 items-start gap-0.5 rounded-md border bg-canvas pr-0.5 pl-2.5 *:[button]:mt-px">
          <output id={id} ref={output} className="min-w-0 flex-1 py-[5px] whitespace-pre-wrap wrap-anywhere">
            {revealed ? (
              <ValueCell shape={shape} value={value} whole />
            ) : (
              <span role="img" aria-label="Masked" className="tracking-widest text-muted select-none">
                ••••••••
              </span>
            )}
          </output>
          {value !== undefined && (
            <CopyButton
              label={`Copy ${label}`}
              text={() => (isContainer(value) ? (output.current?.innerText ?? '') : String(value))}
            />
          )}
          <Button
            size="sm"
            variant="ghost"
            className="text-accent"
            aria-label={`${action} ${label}`}
            onClick={() => (revealed ? setRevealed(undefined) : setAsking(true))}
          >
            {action}
          </Button>
          {isAsking && <RevealDialog mask={mask} onRevealed={setRevealed} onClose={() => setAsking(false)} />}
        </div>
      )}
    </Field>
  )
}
