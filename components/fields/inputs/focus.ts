const INPUTS = 'input:not([aria-hidden]), textarea, select, [contenteditable]'

/** An event that asks whatever hides an element to show it, at once. */
export const REVEAL = 'fieldbook-reveal'

/** Focuses the input that an element is or holds, or failing that its first button. */
export function focusInside(element: Element | null | undefined): void {
  if (!element) return
  element.dispatchEvent(new Event(REVEAL, { bubbles: true }))
  const input = element.matches(INPUTS)
    ? element
    : (element.querySelector(INPUTS) ?? element.querySelector('button:not([tabindex="-1"])'))
  if (input instanceof HTMLElement) input.focus({ preventScroll: true })
  ;(input ?? element).scrollIntoView({ block: 'nearest' })
}
