import { Download } from 'lucide-react'
import type { ReactNode } from 'react'
import { saveFile } from '@/components/transfer/save-file'
import { Button } from '@/components/ui/button'
import { CopyButton } from '@/components/ui/copy-button'

export function RecoveryCodeList({ codes, onDone }: { codes: string[]; onDone: () => void }): ReactNode {
  const text = `${codes.join('\n')}\n`
  return (
    <div className="space-y-4">
      <p>
        <strong className="font-medium">Save these recovery codes.</strong> If you lose your phone, each signs
        you in once. You will not see them again.
      </p>
      <div className="rounded-md border">
        <ul
          aria-label="Recovery codes"
          className="grid grid-cols-[repeat(auto-fit,19ch)] justify-around gap-x-3 gap-y-1.5 p-3 font-mono text-xs"
        >
          {codes.map((code) => (
            <li key={code} className="whitespace-nowrap">
              {code}
            </li>
          ))}
        </ul>
        <div className="flex items-center justify-between border-t px-1.5 py-1">
          <Button
            size="sm"
            variant="ghost"
            onClick={() => saveFile(`recovery-codes-${location.hostname}.txt`, new Blob([text]))}
          >
            <Download /> Download
          </Button>
          <CopyButton text={text} label="Copy the codes" />
        </div>
      </div>
      <Button variant="primary" className="w-full" onClick={onDone}>
        I have saved them
      </Button>
    </div>
  )
}
