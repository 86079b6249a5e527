import { useState } from 'react'

/**
 * For a draft that is written to the URL, which follows a little later. Calls `onOtherChange` when `value`
 * changes for any other reason, such as Back. Returns the way to tell it what the draft has sent.
 */
export function useOwnChanges(value: string, onOtherChange: () => void): (sent: string) => void {
  const [{ seen, onTheirWay }, setState] = useState({ seen: value, onTheirWay: [] as string[] })
  if (value !== seen) {
    const index = onTheirWay.indexOf(value)
    setState({ seen: value, onTheirWay: index < 0 ? [] : onTheirWay.slice(index + 1) })
    if (index < 0) onOtherChange()
  }
  return (sent) => setState((state) => ({ ...state, onTheirWay: [...state.onTheirWay, sent] }))
}
