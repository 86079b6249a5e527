import { useEffect, useState, type RefObject } from 'react'
import { flushSync } from 'react-dom'
import { REVEAL } from '@/components/fields/inputs/focus'
import { useStableCallback } from '@/components/fields/inputs/hooks'
import { sameJson } from '@/components/fields/json'

const FAULTS = '[data-fault], [data-unfinished]:not(:focus-within)'

const numberOf = (section: Element): number => Number(section.getAttribute('data-section'))

function faultsIn(form: Element): Record<number, number> {
  const counts = [...form.querySelectorAll('[data-section]')].map((section) => {
    const innermost = [...section.querySelectorAll(FAULTS)].filter((fault) => !fault.querySelector(FAULTS))
    return [numberOf(section), innermost.length]
  })
  return Object.fromEntries(counts)
}

/**
 * How many inputs of each section show a fault. Only the inputs know, so a hidden section stays in the page, and they
 * are counted there. `open` is called for a hidden section whose input is about to take the focus.
 */
export function useFaults(
  frame: RefObject<HTMLElement | null>,
  open: (section: number) => void,
): Record<number, number> {
  const [faults, setFaults] = useState<Record<number, number>>({})
  const openSection = useStableCallback(open)

  useEffect(() => {
    const form = frame.current
    if (!form) return
    const count = (): void => {
      const found = faultsIn(form)
      setFaults((known) => (sameJson(known, found) ? known : found))
    }
    const reveal = ({ target }: Event): void => {
      const section =
        target instanceof Element && target.closest('[hidden]') && target.closest('[data-section]')
      if (!section) return
      flushSync(() => {
        count()
        openSection(numberOf(section))
      })
    }
    const observer = new MutationObserver(count)
    observer.observe(form, {
      subtree: true,
      childList: true,
      attributeFilter: ['data-fault', 'data-unfinished'],
    })
    form.addEventListener('focusout', count)
    form.addEventListener(REVEAL, reveal)
    count()
    return () => {
      observer.disconnect()
      form.removeEventListener('focusout', count)
      form.removeEventListener(REVEAL, reveal)
    }
  }, [frame, openSection])

  return faults
}
